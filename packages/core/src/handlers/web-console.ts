import { defaultFormat, fieldPattern } from "../formats/template.js";
import type { BuiltInHandler } from "../handler.js";
import { isPrinted } from "../loggers/activity.js";
import { errorOf } from "../records/error-of.js";
import { toText } from "../records/text.js";
import type { LogRecord } from "../records/record.js";
import type { ConsoleHandlerOptions } from "./console-options.js";
import { handlerBasics } from "./options.js";

type Bag = Record<string, unknown> | undefined;

/** Calls the `console` method that matches the level, with objects left inspectable. */
export function consoleHandler(options: ConsoleHandlerOptions = {}): BuiltInHandler {
  const { formatter, format = defaultFormat } = options;
  const needsStack = formatter ? formatter.needsStack : /topic|lookup|stacktrace/.test(format);
  return {
    ...handlerBasics({ needsStack, ...options }),
    handle(record) {
      if (isPrinted()) return;
      const { levelnum } = record;
      const method =
        levelnum < 20 ? "debug" : levelnum < 40 ? "info" : levelnum < 50 ? "warn" : "error";
      const text = formatter?.(record) ?? fill(format, record);
      const details = [
        Object.keys(record.tags).length ? record.tags : undefined,
        record.value,
        errorOf(record),
      ];
      const shown = details.filter((detail) => detail !== undefined && !formatter);
      // A first argument is itself a format, in which %c and the like would swallow the details.
      console[method](...(text.includes("%") ? ["%s"] : []), text, ...shown);
    },
  };
}

/**
 * The console keeps each call apart and nothing is read back from it, so it needs none of
 * `textFormatter`'s escaping, which would otherwise be in every bundle.
 */
function fill(format: string, record: LogRecord): string {
  const fields = {
    ...record.tags,
    ...record,
    timestamp: record.timestamp.toJSON(),
    date: record.timestamp.toJSON().replace(/\.\d+/, ""),
    msg: record.message,
  };
  return format.replace(fieldPattern, (field) =>
    toText(field.match(/[^${}.]+/g)!.reduce<Bag>((data, key) => data?.[key] as Bag, fields) ?? ""),
  );
}
