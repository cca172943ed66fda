import type { Formatter } from "../formats/formatter.js";
import type { Handler, HandlerOptions } from "../handler.js";

/** The members that a built-in handler takes straight from its options. */
export function handlerBasics(
  { level, filters, needsStack }: HandlerOptions,
  formatter?: Formatter,
): Pick<Handler, "level" | "filters" | "needsStack"> {
  return { level, filters, needsStack: needsStack ?? formatter?.needsStack };
}
