import { hostname, now, pid } from "#platform";
import { kindOf } from "./inspect.js";
import type { JsonObject } from "./json.js";
import { findLevel, levels, nameLevel, type LevelTable } from "./levels.js";
import { addFields, addMessage, fieldsOf, noTags, type MutableRecord } from "./make-record.js";
import type { LogRecord } from "./record.js";
import type { Redactor } from "./redaction.js";
import { snapshotFields } from "./snapshot.js";

/** A record that was read back, received or built by hand. Only its message is required. */
export interface ReadyMadeRecord extends Partial<Omit<LogRecord, "value" | "error" | "tags">> {
  readonly message: string;
  readonly value?: unknown;
  readonly error?: unknown;
  readonly tags?: object;
}

/** A whole, bounded and redacted copy. It throws for what is not a record. An unknown level is info. */
export function completeRecord(
  given: ReadyMadeRecord,
  logger: { readonly name: string; readonly levels: LevelTable; readonly redact?: Redactor },
): LogRecord {
  if (given?.message === undefined) throw new TypeError("logRecord takes a record with a message.");
  const { timestamp, level, levelnum, name, message, error, value, tags, ...others } = given;
  const { hostname: host = hostname(), pid: processId = pid, ...attributes } = others;
  const number = findLevel(levelnum) ?? findLevel(level, logger.levels);
  const time = new Date(timestamp ?? NaN);
  const rules = { redact: logger.redact };
  const record: MutableRecord = {
    timestamp: Number.isNaN(time.getTime()) ? now() : time,
    level: levelnum !== undefined && level ? level : nameLevel(number ?? "info", logger.levels),
    levelnum: number ?? levels.info,
    name: name ?? logger.name,
    message: "",
    tags: kindOf(tags) === "Object" ? snapshotFields(fieldsOf(tags!), rules) : noTags,
    hostname: host,
    pid: processId,
    ...snapshotAttributes(attributes, logger.redact),
  };
  addFields(record, { error, value: given.verbatim ? undefined : value }, rules);
  addMessage(record, message, rules);
  if (given.verbatim && value !== undefined) record.value = value as JsonObject;
  return record;
}

/** Redaction is for users' data. A pattern such as `file` must not spoil the record's frames. */
function snapshotAttributes(attributes: Partial<LogRecord>, redact?: Redactor): JsonObject {
  const { topic, lookup, stacktrace, verbatim, ...added } = attributes;
  return snapshotFields(added, { redact }, snapshotFields({ topic, lookup, stacktrace, verbatim }));
}
