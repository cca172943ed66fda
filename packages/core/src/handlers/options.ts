import type { Formatter } from "../formats/formatter.js";
import type { BuiltInHandler, HandlerOptions } from "../handler.js";
import { getRegistry } from "../loggers/registry.js";
import { forgetPlans } from "../loggers/tree.js";
import { levels, resolveLevel, type Level } from "../records/levels.js";

/** The members that every built-in handler has. Spread them into it. */
export function handlerBasics(
  { level, filters, needsStack }: HandlerOptions,
  formatter?: Formatter,
): Pick<BuiltInHandler, "level" | "filters" | "needsStack" | "setLevel"> {
  return { level, filters, needsStack: needsStack ?? formatter?.needsStack, setLevel };
}

function setLevel(this: { level?: Level }, level: Level | undefined): void {
  const trees = [...getRegistry().trees.values()];
  // A handler does not know its loggers, so it takes a level that any logger has added.
  const tables = trees.flatMap((tree) =>
    [...tree.nodes.values()].map((node) => node.settings.levels),
  );
  resolveLevel(level ?? 0, Object.assign({ ...levels }, ...tables) as typeof levels);
  this.level = level;
  trees.forEach(forgetPlans);
}
