// Turns the arguments of a log call into a record.
import type { JsonObject } from "./json.js";
import { levels } from "./levels.js";
import type { LoggedError, LogRecord } from "./record.js";
import type { Redactor } from "./redaction.js";
import { cutText, describeFailure, isError, kindOf, snapshot, snapshotFields } from "./snapshot.js";

/** A log call's second argument. Every field but these becomes a tag. */
interface Fields {
  readonly topic?: string;
  readonly value?: unknown;
  readonly error?: unknown;
  /** A Date overrides the record's time. Anything else is a tag. */
  readonly timestamp?: unknown;
  readonly [tag: string]: unknown;
}

/**
 * Returns attributes to add to a record. One that is a function or a getter is computed when it is
 * first read, if ever. The record's standard fields cannot be replaced.
 */
export type RecordFactory = (record: LogRecord) => object;

export type Draft = { -readonly [Field in keyof LogRecord]: LogRecord[Field] };

/** Fills in a record from a call's arguments, and returns the error among them, if any. */
export function fillRecord(
  record: Draft,
  message: unknown,
  detail: unknown,
  hides?: Redactor,
): unknown {
  let error: unknown;
  try {
    if (typeof message === "function") message = (message as () => unknown)();
    if (typeof message === "object" && isError(message)) error = message;
    // pino's order: the fields or the error, and then the message.
    if (typeof message === "object" && message && typeof detail === "string") {
      [message, detail] = [detail, message];
    }
  } catch (failure) {
    message = describeFailure(failure);
  }
  try {
    if (detail !== undefined) {
      const found = addDetail(record, detail, hides);
      if (found !== undefined && error === undefined) error = found;
      else if (found !== undefined && found !== error) addTags(record, { error: found }, hides);
    }
  } catch (failure) {
    record.value = describeFailure(failure);
  }
  if (error !== undefined) record.error = snapshotError(error, hides);
  record.message =
    typeof message === "string"
      ? cutText(message)
      : error && message === error
        ? record.error!.message
        : toText(snapshot(message, hides, "message"));
  return error;
}

/** Files a call's second argument under tags, topic, value and time, and returns its error. */
function addDetail(record: Draft, detail: unknown, hides?: Redactor): unknown {
  if ((detail as object | null)?.constructor !== Object) {
    // A `catch` block can be handed a string or null as well.
    const mayBeThrown =
      record.levelnum >= levels.warn && (typeof detail === "string" || detail === null);
    if (mayBeThrown || isError(detail)) return detail;
    if (kindOf(detail) !== "Object") {
      record.value = snapshot(detail, hides);
      return;
    }
  }
  const fields = detail as Fields;
  let tags = snapshotFields(fields, hides);
  let error;
  if ("topic" in tags || "value" in tags || "error" in tags || "timestamp" in tags) {
    const { topic, value, error: errorCopy, ...rest } = tags as Record<string, JsonObject[string]>;
    if (topic !== undefined) record.topic = toText(topic);
    if (value !== undefined) record.value = value;
    // A string here is either what was thrown or a marker for what could not be read.
    error = typeof errorCopy === "object" ? fields.error : errorCopy;
    const time = Date.parse(rest.timestamp as string);
    if (!isNaN(time) && kindOf(fields.timestamp) === "Date") {
      record.timestamp = new Date(time);
      delete rest.timestamp;
    }
    tags = rest;
  }
  record.tags = record.tags === noTags ? tags : { ...record.tags, ...tags };
  return error;
}

function addTags(record: Draft, tags: object, hides?: Redactor): void {
  record.tags = { ...record.tags, ...snapshotFields(tags, hides) };
}

export const noTags: JsonObject = /* @__PURE__ */ Object.freeze({});

/** Anything can be thrown; a record's error always has a type and a message. */
function snapshotError(error: unknown, hides?: Redactor): LoggedError {
  const copy = snapshot(error, hides, "error");
  const fields = (kindOf(copy) === "Object" ? copy : { message: toText(copy) }) as JsonObject;
  if (typeof fields.type === "string" && typeof fields.message === "string")
    return fields as LoggedError;
  const type = toText(fields.type ?? (error === null ? "null" : typeof error));
  return { ...fields, type, message: toText(fields.message ?? "") };
}

export function toText(data: unknown): string {
  return typeof data === "string" ? data : `${JSON.stringify(data)}`;
}

export function addAttributes(record: LogRecord, factory: RecordFactory, hides?: Redactor): void {
  const attributes = factory(record) as Record<string, unknown>;
  for (const key in attributes) {
    if (key in record || /^(topic|value|error|lookup|stacktrace|verbatim)$/.test(key)) continue;
    let computed: JsonObject | undefined;
    // As a getter, it is computed inside the walk, which turns a throw into a marker.
    const source = {
      get [key]() {
        const attribute = attributes[key];
        return typeof attribute === "function" ? (attribute as RecordFactory)(record) : attribute;
      },
    };
    const get = () => (computed ??= snapshotFields(source, hides))[key];
    Object.defineProperty(record, key, { enumerable: true, get });
  }
}
