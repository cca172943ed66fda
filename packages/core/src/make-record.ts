// Turns the arguments of a log call into a record.
import type { Json, JsonObject } from "./json.js";
import { levels } from "./levels.js";
import type { LoggedError, LogRecord } from "./record.js";
import type { Redactor } from "./redaction.js";
import { reportError } from "./report.js";
import { cutText, evaluate, kindOf, snapshotFields } from "./snapshot.js";

/** A log call's second argument. Every field but these becomes a tag. */
export interface Fields {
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

export const noTags: JsonObject = /* @__PURE__ */ Object.freeze({});

/** A second argument that is not an object of fields is the record's error, or else its value. */
export function toFields(detail: unknown, levelnum: number): Fields {
  const kind = kindOf(detail);
  if (kind === "Object") return detail as Fields;
  // A `catch` block can be handed a string or null as well.
  return kind === "Error" ||
    (levelnum >= levels.warn && (typeof detail === "string" || detail === null))
    ? { error: detail }
    : { value: detail };
}

/** Files a call's fields under tags, topic, value, error and time. */
export function addFields(record: Draft, fields: Fields, hides?: Redactor): void {
  let tags = snapshotFields(fields, hides);
  if (
    tags.topic !== undefined ||
    tags.value !== undefined ||
    tags.error !== undefined ||
    tags.timestamp
  ) {
    const { topic, value, error, ...rest } = tags as Record<string, Json>;
    if (topic !== undefined) record.topic = toText(topic);
    if (value !== undefined) record.value = value;
    if (error !== undefined) record.error = toLoggedError(error);
    const time = rest.timestamp && evaluate(() => fields.timestamp);
    if (kindOf(time) === "Date") {
      record.timestamp = new Date(time as Date);
      delete rest.timestamp;
    }
    tags = rest;
  }
  record.tags = record.tags === noTags ? tags : { ...record.tags, ...tags };
}

export function addMessage(record: Draft, message: unknown, hides?: Redactor): void {
  if (typeof message === "string") {
    record.message = cutText(message);
  } else if (kindOf(message) === "Error") {
    if (record.error) record.tags = { ...record.tags, error: record.error as JsonObject };
    addFields(record, { error: message }, hides);
    record.message = record.error!.message;
  } else {
    record.message = toText(snapshotFields({ message }, hides).message);
  }
}

/** Anything can be thrown; a record's error always has a type and a message. */
function toLoggedError(copy: Json): LoggedError {
  const fields = (kindOf(copy) === "Object" ? copy : { message: toText(copy) }) as JsonObject;
  return {
    ...fields,
    type: toText(fields.type ?? kindOf(copy).toLowerCase()),
    message: toText(fields.message ?? ""),
  };
}

export function toText(data: unknown): string {
  return typeof data === "string" ? data : `${JSON.stringify(data)}`;
}

export function addAttributes(record: LogRecord, factory: RecordFactory, hides?: Redactor): void {
  let attributes: Record<string, unknown> = {};
  try {
    attributes = factory(record) as typeof attributes;
  } catch (error) {
    reportError(error);
  }
  for (const key in attributes) {
    if (key in record || /^(topic|lookup|stacktrace|value|error|verbatim)$/.test(key)) continue;
    let computed: JsonObject | undefined;
    const get = () =>
      (computed ??= snapshotFields({ [key]: evaluate(() => evaluate(attributes[key])) }, hides))[
        key
      ];
    Object.defineProperty(record, key, { enumerable: true, get });
  }
}
