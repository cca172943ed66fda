// What the console shows after a record's line, when no format was asked for.
import { errorOf } from "../records/error-of.js";
import type { Json, JsonObject } from "../records/json.js";
import type { LogRecord } from "../records/record.js";
import { escapeControls, stringify } from "./escape.js";
import type { Formatter } from "./formatter.js";
import { textFormatter } from "./text.js";

/** Writes the default line and all that follows it on a terminal, for people to read. */
export function prettyFormatter(): Formatter {
  const line = textFormatter();
  return (record) => line(record) + describeDetails(record, true);
}

/** The record's error on the lines below, and before it, if asked for, its data as `key=value`. */
export function describeDetails(record: LogRecord, withData: boolean): string {
  const error = errorOf(record);
  if (!withData) return describeError(error);
  const { tags, value, traceId, spanId } = record;
  const data = [...Object.entries(tags), ...Object.entries({ value, traceId, spanId })];
  return describeFields(data.filter(([, item]) => item !== error)) + describeError(error);
}

function describeFields(fields: [string, Json | undefined][]): string {
  return fields
    .filter(([, data]) => data !== undefined)
    .map(([key, data]) => ` ${escapeControls(key)}=${stringify(data)}`)
    .join("");
}

/** Every line is indented, so that none can pass for a record. */
function describeError(error: unknown, label = ""): string {
  if (error === undefined) return "";
  const { type, message, stack, cause, errors, ...fields } = Object(error) as JsonObject;
  if (typeof type !== "string" || typeof message !== "string") {
    return `\n    ${label}${stringify(error)}`;
  }
  const [first, ...rest] = traceOf(type, message, stack).split("\n").map(escapeControls);
  const members = errors === undefined ? [] : [errors].flat();
  return (
    ["", label + first! + describeFields(Object.entries(fields)), ...rest].join("\n    ") +
    describeError(cause, "caused by ") +
    members.map((member) => describeError(member, "including ")).join("")
  );
}

/** V8's stacks begin with the message, and the other engines' do not. */
function traceOf(type: string, message: string, stack: Json | undefined): string {
  const heading = `${type}: ${message}`;
  if (typeof stack !== "string") return heading;
  return stack.includes(message) ? stack : `${heading}\n${stack}`;
}
