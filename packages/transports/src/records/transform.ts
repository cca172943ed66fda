import { isLoggedError, isObject, type LogRecord } from "@daybook/core";
import type { OutgoingRecord } from "./outgoing-record.js";

/** Returns the record to send, or `undefined` to send none. It is given a copy. */
export type Transform = (record: OutgoingRecord) => OutgoingRecord | undefined;

/**
 * A transform that throws or returns no record is reported, and gives nothing. A handler must not
 * throw for it: a collector would have the record sent again, only to fail again.
 */
export function applyTransform(
  record: LogRecord,
  transform: Transform,
  report: (error: unknown) => void,
): LogRecord | undefined {
  try {
    const result = transform(plainCopy(record));
    if (result === undefined) return undefined;
    const copy = isObject(result) && plainCopy(result);
    if (copy && isRecord(copy)) return copy;
    // An unhandled rejection would be logged, and come here again.
    Promise.resolve(result).catch(() => {});
    throw new TypeError("`transform` must return a record or undefined, and not a promise.");
  } catch (error) {
    report(error);
  }
  return undefined;
}

function plainCopy(record: LogRecord): LogRecord {
  const copy = JSON.parse(JSON.stringify(record)) as LogRecord;
  return { ...copy, timestamp: new Date(copy.timestamp) };
}

function isRecord({ timestamp, level, name, message, tags, error }: LogRecord): boolean {
  return (
    !Number.isNaN(timestamp.getTime()) &&
    [level, name, message].every((text) => typeof text === "string") &&
    isObject(tags) &&
    (error === undefined || isLoggedError(error))
  );
}
