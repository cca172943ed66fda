import { defaultFormat, needsStack, parseTemplate, readField } from "../formats/template.js";
import type { Handler } from "../handler.js";
import { toText } from "../make-record.js";
import type { LogRecord } from "../record.js";
import type { ConsoleHandlerOptions } from "./console-options.js";

/** Calls the `console` method that matches the level, with objects left inspectable. */
export function consoleHandler(options: ConsoleHandlerOptions = {}): Handler {
  const { formatter, format = defaultFormat } = options;
  const { literals, fields } = parseTemplate(format);
  // The console keeps each call apart and nothing is read back from it, so nothing is escaped.
  const fill = (record: LogRecord) =>
    String.raw(
      { raw: literals },
      ...fields.map((field) => {
        const data = readField(record, field) ?? "";
        return data instanceof Date ? data.toJSON() : toText(data);
      }),
    );
  return {
    needsStack: formatter ? formatter.needsStack : needsStack(fields),
    ...options,
    handle(record) {
      const { levelnum, tags, value, error } = record;
      const method =
        levelnum < 20 ? "debug" : levelnum < 40 ? "info" : levelnum < 50 ? "warn" : "error";
      const text = (formatter ?? fill)(record);
      const details = formatter ? [] : [Object.keys(tags).length ? tags : undefined, value, error];
      const shown = details.filter((detail) => detail !== undefined);
      // A first argument is itself a format, in which %c and the like would swallow the details.
      console[method](...(text.includes("%") ? ["%s", text] : [text]), ...shown);
    },
  };
}
