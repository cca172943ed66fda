// The part of pino's calling rules that moves data about. It works on the record, so that the
// logger's serializers and redaction have first seen every field as it was given, under its own key.
import { addFields, hasMessage, snapshotFields } from "@daybook/core";
import type { MutableRecord, LoggedError, Redactor, SnapshotRules } from "@daybook/core";
import type { Call } from "./read-call.js";

/** Applies a child's own redaction, and gives `msg` and `err` their places in the record. */
export function finishRecord(
  record: MutableRecord,
  { message, fields }: Call,
  rules: SnapshotRules,
  childHides: Redactor | undefined,
): void {
  if (childHides) redactRecord(record, childHides);
  const { err } = record.tags;
  const hasErr = fields.err !== undefined && hasMessage(err);
  const error = hasErr && !record.error ? takeError(record, rules) : err;
  if (message !== undefined) return;
  if (fields.msg !== undefined) takeMessage(record);
  else if (hasErr && hasMessage(error)) record.message = error.message;
}

function redactRecord(record: MutableRecord, redact: Redactor): void {
  const { tags, topic, value, error } = record;
  record.tags = snapshotFields(tags, { redact });
  addFields(record, { topic, value, error }, { redact });
}

function takeMessage(record: MutableRecord): void {
  const { msg = "", ...tags } = record.tags;
  record.tags = tags;
  record.message = typeof msg === "string" ? msg : JSON.stringify(msg);
}

/** The rules for the key `error` apply from here on, but no value meets two serializers. */
function takeError(
  record: MutableRecord,
  { redact, serializers }: SnapshotRules,
): LoggedError | undefined {
  const { err, ...tags } = record.tags;
  record.tags = tags;
  addFields(record, { error: err }, serializers?.has("err") ? { redact } : { redact, serializers });
  return record.error;
}
