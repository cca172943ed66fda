import type { Json, JsonObject } from "../json.js";
import { findLevel } from "../levels.js";
import type { LogRecord } from "../record.js";
import type { Formatter } from "./formatter.js";
import { quote, quoteKey, stringify, toJsonText } from "./json-text.js";
import { toPinoLine } from "./pino.js";

export interface JsonFormatterOptions {
  /** `"pino"` writes pino's field names and level numbers, for tools such as pino-pretty. */
  readonly style?: "daybook" | "pino";
  /** Captures the call stack, and writes `topic`, `lookup` and `stacktrace`. */
  readonly stack?: boolean;
}

/** Writes one JSON object for each record. Tags stand under `tags`, so none can shadow a field. */
export function jsonFormatter({
  style = "daybook",
  stack = false,
}: JsonFormatterOptions = {}): Formatter {
  if (style !== "daybook" && style !== "pino") {
    throw new RangeError(`Unknown JSON style "${String(style)}". Use "daybook" or "pino".`);
  }
  const format =
    style === "pino" ? (record: LogRecord) => toPinoLine(record, stack) : lineWriter(stack);
  return Object.assign(format, { style, needsStack: stack });
}

function lineWriter(withStack: boolean): (record: LogRecord) => string {
  // Neighbouring records mostly share their millisecond, their source and their bound tags, so the
  // text of each is kept from one record to the next.
  let previous: LogRecord | undefined;
  let time = NaN;
  let timeText = "";
  let sourceText = "";
  let prefix = "";
  let tags: JsonObject | undefined;
  let tagsText = "";

  return (record) => {
    const sameTime = record.timestamp.getTime() === time;
    const sameSource = previous !== undefined && haveSameSource(record, previous);
    if (!sameTime) {
      timeText = `{"timestamp":"${record.timestamp.toISOString()}"`;
      time = record.timestamp.getTime();
    }
    if (!sameSource) {
      sourceText = writeSource(record);
      previous = record;
    }
    if (!sameTime || !sameSource) prefix = [timeText, sourceText].join("");
    if (record.tags !== tags) {
      tagsText = `,"tags":${toJsonText(record.tags)}}`;
      tags = record.tags;
    }
    return prefix + quote(record.message) + writeOptionalFields(record, withStack) + tagsText;
  };
}

function haveSameSource(one: LogRecord, other: LogRecord): boolean {
  return (
    one.level === other.level &&
    one.levelnum === other.levelnum &&
    one.name === other.name &&
    one.pid === other.pid &&
    one.hostname === other.hostname
  );
}

function writeSource({ level, levelnum, name, pid, hostname }: LogRecord): string {
  // A reader knows the standard levels' numbers.
  const number = findLevel(level) === levelnum ? "" : `,"levelnum":${levelnum}`;
  return `,"level":${quote(level)}${number},"name":${quote(name)},"pid":${pid},"hostname":${quote(hostname)},"message":`;
}

/** Topic, value, error, the stack, and a record factory's attributes. */
function writeOptionalFields(record: LogRecord, withStack: boolean): string {
  let text = "";
  for (const key in record) {
    switch (key) {
      case "timestamp":
      case "level":
      case "levelnum":
      case "name":
      case "message":
      case "tags":
      case "hostname":
      case "pid":
        continue;
      case "lookup":
      case "stacktrace":
        if (!withStack) continue;
    }
    const data = record[key as keyof LogRecord] as Json | undefined;
    // A verbatim value has no bound on its size or depth.
    if (data !== undefined)
      text += `,${quoteKey(key)}${record.verbatim ? stringify(data) : toJsonText(data)}`;
  }
  return text;
}
