import { evaluate } from "../records/inspect.js";
import type { JsonObject } from "../records/json.js";
import { fieldsOf, type MutableRecord, type RecordFactory } from "../records/make-record.js";
import type { LogRecord } from "../records/record.js";
import { snapshotFields, type SnapshotRules } from "../records/snapshot.js";
import { getRegistry } from "./registry.js";
import { reportError } from "./report.js";

const optionalFields = ["topic", "lookup", "stacktrace", "value", "error", "verbatim"];

/** Gives a record the ids of the active span, if the program has said where to find them. */
export function addTrace(record: MutableRecord): void {
  try {
    const span = getRegistry().traceSource?.();
    if (!span) return;
    record.traceId = span.traceId;
    record.spanId = span.spanId;
  } catch (error) {
    reportError(error);
  }
}

/** Gives a record what a record factory returns, each attribute computed when it is first read. */
export function addAttributes(
  record: LogRecord,
  factory: RecordFactory,
  rules: SnapshotRules,
): void {
  let attributes: Record<string, unknown> = {};
  try {
    attributes = fieldsOf(factory(record) ?? {});
  } catch (error) {
    reportError(error);
  }
  for (const key in attributes) {
    if (key in record || optionalFields.includes(key)) continue;
    let computed: JsonObject | undefined;
    const get = () => {
      // The outer call guards a getter, and the inner one calls a function.
      computed ??= snapshotFields({ [key]: evaluate(() => evaluate(attributes[key])) }, rules);
      return computed[key];
    };
    Object.defineProperty(record, key, { enumerable: true, get });
  }
}
