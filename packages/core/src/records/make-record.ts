// Turns the arguments of a log call into a record.
import { shortFormOf } from "#short-forms";
import { describeFailure, evaluate, isError, kindOf } from "./inspect.js";
import { copyInto, type Json, type JsonObject } from "./json.js";
import { levels } from "./levels.js";
import type { LoggedError, LogRecord } from "./record.js";
import type { Unknown } from "./short-forms/short-form.js";
import { snapshotFields, type SnapshotRules } from "./snapshot.js";
import { standInFor } from "./stand-in.js";
import { cutText, toText } from "./text.js";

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

export type MutableRecord = { -readonly [Field in keyof LogRecord]: LogRecord[Field] };

export const noTags: JsonObject = /* @__PURE__ */ Object.freeze({});

/** The fields that an object offers for logging, which its `toJSON` or its short form decides. */
export function fieldsOf(object: object): Fields {
  try {
    const standIn = isError(object) ? object : standInFor(object);
    return standIn === object || kindOf(standIn) === "Object"
      ? (standIn as Fields)
      : { value: standIn };
  } catch (failure) {
    return { value: describeFailure(failure) };
  }
}

/** An argument that is not an object of fields is the record's error, or else its value. */
export function toFields(detail: unknown, levelnum: number): Fields {
  const kind = kindOf(detail);
  if (kind === "Object") return fieldsOf(detail as object);
  // A `catch` block can be handed these as well.
  const mayBeThrown =
    typeof detail === "string" || detail === null || /(Event|Response)$/.test(kind);
  return kind === "Error" || (mayBeThrown && levelnum >= levels.warn)
    ? { error: detail }
    : { value: detail };
}

/** Files a call's fields under tags, topic, value, error and time. */
export function addFields(record: MutableRecord, fields: Fields, rules: SnapshotRules): void {
  if (hasOnlyTags(fields)) {
    record.tags = snapshotFields(
      fields,
      rules,
      record.tags === noTags ? {} : copyInto(record.tags),
    );
    return;
  }
  const { topic, value, error, ...tags } = snapshotFields(fields, rules);
  if (topic !== undefined) record.topic = toText(topic);
  if (value !== undefined) record.value = value;
  if (error !== undefined) record.error = toLoggedError(error, fields);
  const time = tags.timestamp && evaluate(() => fields.timestamp);
  if (kindOf(time) === "Date") {
    record.timestamp = new Date(time as Date);
    delete tags.timestamp;
  }
  record.tags = record.tags === noTags ? tags : copyInto(tags, copyInto(record.tags));
}

/** Whether none of the fields is one of the record's own, as in most calls. */
function hasOnlyTags(fields: Fields): boolean {
  try {
    for (const key in fields) {
      if (key === "topic" || key === "value" || key === "error" || key === "timestamp")
        return false;
    }
    return true;
  } catch {
    // A Proxy may refuse to list its keys, and the marker for that is the record's value.
    return false;
  }
}

/**
 * Files each of several arguments, and loses none. The first Error is the record's error, objects
 * of fields are merged, and whatever finds its place taken joins the record's value.
 */
export function addDetails(record: MutableRecord, details: unknown[], rules: SnapshotRules): void {
  const values: Json[] = [];
  const hasError = details.some(isError);
  const taken = new Set<string>();
  for (const detail of details) {
    if (detail === undefined) continue;
    const fields = toFields(detail, hasError ? 0 : record.levelnum);
    const copy = snapshotFields(fields, rules);
    const keys = Object.keys(copy).filter((key) => key !== "value");
    if (keys.some((key) => taken.has(key))) {
      values.push(kindOf(detail) === "Object" ? copy : copy.error!);
      continue;
    }
    for (const key of keys) taken.add(key);
    addFields(record, fields, rules);
    if (copy.value !== undefined) values.push(copy.value);
  }
  if (values.length > 1) record.value = values;
  else if (values.length > 0) record.value = values[0];
}

/** `detail` is the call's other argument, which has been filed already. */
export function addMessage(
  record: MutableRecord,
  message: unknown,
  rules: SnapshotRules,
  detail?: unknown,
): void {
  if (typeof message === "string") {
    record.message = cutText(message);
  } else if (isError(message)) {
    if (record.error) record.tags = { ...record.tags, error: record.error as JsonObject };
    addFields(record, { error: message }, rules);
    record.message = record.error?.message ?? "";
  } else if (record.error?.message && message === evaluate(() => (detail as Fields).error)) {
    record.message = record.error.message;
  } else {
    record.message = toText(snapshotMessage(message, rules));
  }
}

/** An object that stands as the message is its own fields, as far as serializers are concerned. */
function snapshotMessage(message: unknown, { redact, serializers }: SnapshotRules): unknown {
  const serialized =
    serializers && kindOf(message) === "Object"
      ? snapshotFields(fieldsOf(message as object), { serializers })
      : message;
  return snapshotFields({ message: serialized }, { redact }).message;
}

/** Anything can be thrown; a record's error always has a type and a message. */
function toLoggedError(copy: Json, given: Fields): LoggedError {
  if (kindOf(copy) !== "Object") return { message: toText(copy), type: kindOf(copy).toLowerCase() };
  const fields = copy as JsonObject;
  const hostType = fields.type === undefined && hostTypeOf(given);
  return {
    ...fields,
    type: hostType || toText(fields.type ?? "object"),
    message: toText(fields.message ?? (hostType ? summarize(fields) : "")),
  };
}

/** The class of what was thrown, if that has a short form, as an Event or a Response does. */
function hostTypeOf(given: Fields): string | undefined {
  try {
    const thrown = given.error as Unknown;
    return shortFormOf(thrown) && thrown.constructor.name;
  } catch {
    return undefined;
  }
}

/** Such as "404 Not Found https://…", or "error event on IMG https://…". */
function summarize({ event, ...others }: JsonObject): string {
  const words = Object.values(others).filter((data) => typeof data !== "object");
  if (event) words.unshift(`${toText(event)} event${others.element || others.url ? " on" : ""}`);
  return words.map(toText).join(" ");
}
