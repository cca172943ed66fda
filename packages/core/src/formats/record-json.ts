// A record to and from JSON with nothing lost, for storing it or sending it to another Daybook.
import { isLoggedError } from "../records/error-of.js";
import { isObject, type JsonObject } from "../records/json.js";
import { findLevel } from "../records/levels.js";
import type { LogRecord, StackFrame } from "../records/record.js";

export function recordToJson(record: LogRecord): JsonObject {
  const { timestamp, level, levelnum, name, pid, hostname, message, tags, ...rest } = record;
  const optional = Object.entries(rest).filter(([, data]) => data !== undefined);
  return {
    timestamp: timestamp.toISOString(),
    level,
    levelnum,
    name,
    pid,
    hostname,
    message,
    ...(Object.fromEntries(optional) as JsonObject),
    tags,
  };
}

export function recordToLine(record: LogRecord): string {
  return JSON.stringify(recordToJson(record));
}

/** The record that `recordToJson` or `jsonFormatter` wrote, or undefined for any other data. */
export function recordFromJson(data: unknown): LogRecord | undefined {
  if (!isObject(data) || typeof data.timestamp !== "string" || typeof data.level !== "string")
    return undefined;
  const { level, levelnum = findLevel(level), tags = {}, hostname = "", pid = 0 } = data;
  const { name, message, topic, error, lookup, stacktrace } = data;
  const timestamp = new Date(data.timestamp);
  const isRecord =
    !Number.isNaN(timestamp.getTime()) &&
    Number.isFinite(levelnum) &&
    Number.isFinite(pid) &&
    typeof name === "string" &&
    typeof message === "string" &&
    typeof hostname === "string" &&
    isObject(tags) &&
    (topic === undefined || typeof topic === "string") &&
    (error === undefined || isLoggedError(error)) &&
    (lookup === undefined || isFrame(lookup)) &&
    (stacktrace === undefined || (Array.isArray(stacktrace) && stacktrace.every(isFrame)));
  return isRecord
    ? ({ ...data, timestamp, levelnum, tags, hostname, pid } as LogRecord)
    : undefined;
}

/** The same for a line of text, which need not be JSON. */
export function recordFromLine(line: string): LogRecord | undefined {
  try {
    return recordFromJson(JSON.parse(line));
  } catch {
    return undefined;
  }
}

function isFrame(data: unknown): data is StackFrame {
  return (
    isObject(data) &&
    typeof data.function === "string" &&
    typeof data.file === "string" &&
    typeof data.line === "number"
  );
}
