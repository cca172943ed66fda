import type { LogRecord } from "../records/record.js";
import { describeFrame } from "../records/stack.js";
import { escapeCharacter, escapeText, stringify } from "./escape.js";
import type { FormatOptions, Formatter } from "./formatter.js";
import { defaultFormat, needsStack, parseTemplate, readField } from "./template.js";

export interface TextFormatterOptions {
  /** Writes the `timestamp` field, which is in ISO form by default. */
  readonly timestamp?: (date: Date) => string;
  /** Writes the `date` field: as `timestamp` does if that is given, or else in whole seconds. */
  readonly date?: (date: Date) => string;
}

/**
 * Writes one line for each record from a format such as `[{level} | {name}]: {msg}`, which is the
 * default. Line breaks and terminal codes in the fields are escaped.
 */
export function textFormatter(
  template = defaultFormat,
  options: TextFormatterOptions = {},
): Formatter {
  const { timestamp = (date) => date.toISOString(), date = options.timestamp } = options;
  const { literals, fields } = parseTemplate(template);
  const messageIndex = fields.indexOf("message");
  // A reader gives the message whatever is left between the other fields, so those must not hold
  // the separator on the message's side.
  const writers = fields.map((field, index) => {
    if (field === "timestamp") return (record: LogRecord) => timestamp(record.timestamp);
    if (field === "date" && date) return (record: LogRecord) => date(record.timestamp);
    if (index === messageIndex) return fieldWriter(field, "");
    if (messageIndex >= 0 && index > messageIndex) return fieldWriter(field, literals[index]!);
    return fieldWriter(field, index < fields.length - 1 ? literals[index + 1]! : "");
  });
  const formatter = (record: LogRecord) => {
    let line = literals[0]!;
    for (let index = 0; index < writers.length; index++) {
      line += writers[index]!(record) + literals[index + 1]!;
    }
    return line;
  };
  return Object.assign(formatter, { template, needsStack: needsStack(fields) });
}

/** The formatter that a handler's options ask for, if any. */
export function chooseFormatter({ formatter, format }: FormatOptions): Formatter | undefined {
  if (formatter !== undefined && typeof formatter !== "function") {
    throw new TypeError("formatter must be a function. To give a template, use format.");
  }
  return formatter ?? (format === undefined ? undefined : textFormatter(format));
}

function fieldWriter(field: string, separator: string): (record: LogRecord) => string {
  if (field === "date") return (record) => readField(record, field) as string;
  return (record) => {
    const data =
      field === "lookup" ? record.lookup && describeFrame(record.lookup) : readField(record, field);
    if (data === undefined) return "";
    if (typeof data !== "string" || field === "value") return stringify(data);
    if (!separator || !data.includes(separator)) return escapeText(data);
    const escapedSeparator = escapeCharacter(separator[0]!) + escapeText(separator.slice(1));
    return data.split(separator).map(escapeText).join(escapedSeparator);
  };
}
