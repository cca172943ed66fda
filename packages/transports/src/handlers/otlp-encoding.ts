// Records in OTLP's JSON encoding, with attributes named by OpenTelemetry's semantic conventions.
import { errorOf, type Json, type JsonObject, type LogRecord } from "@daybook/core";
import type { OutgoingRecord } from "../records/outgoing-record.js";

/** The lowest Daybook level of each severity, highest first. */
const severities = [
  [80, 23],
  [70, 22],
  [60, 21],
  [50, 17],
  [40, 13],
  [30, 10],
  [20, 9],
  [10, 5],
] as const;

const idField = /^(trace|span)(Id|_id)$/;

export function toLogRecord(record: OutgoingRecord): object {
  const { timestamp, level, levelnum, name: _name, message, error: _error, tags, ...rest } = record;
  const { hostname, pid, page, lookup, stacktrace: _frames, verbatim: _verbatim, ...own } = rest;
  const { type, message: errorMessage, stack, ...errorFields } = errorOf(record) ?? {};
  const traceId = findId(record, "trace", 32);
  const spanId = findId(record, "span", 16);
  const time = `${BigInt(Math.max(timestamp.getTime(), 0)) * 1_000_000n}`;
  const standard = {
    "host.name": hostname || undefined,
    "process.pid": pid || undefined,
    "url.full": page,
    "code.function.name": lookup?.function,
    "code.file.path": lookup?.file,
    "code.line.number": lookup?.line,
    "exception.type": type,
    "exception.message": errorMessage,
    "exception.stacktrace": stack,
    "exception.fields": Object.keys(errorFields).length ? (errorFields as Json) : undefined,
  };
  // The record's own ids have become the trace and span. Tags stay what they were given as.
  const links: unknown[] = traceId ? [traceId, spanId] : [];
  const given = Object.entries({ ...own, ...standard }).filter(
    ([key, value]) => value !== undefined && !(idField.test(key) && links.includes(value)),
  );
  return {
    timeUnixNano: time,
    observedTimeUnixNano: time,
    severityNumber: severities.find(([lowest]) => levelnum >= lowest)?.[1] ?? 1,
    severityText: level.toUpperCase(),
    body: toValue(message),
    attributes: toAttributes({ ...tags, ...Object.fromEntries(given) }),
    traceId,
    spanId: traceId && spanId,
  };
}

/** A field or tag such as `traceId` or `trace_id` links the record to its trace. */
function findId(record: LogRecord, kind: string, digits: number): string | undefined {
  const names = [`${kind}Id`, `${kind}_id`];
  const places = [record as unknown as JsonObject, record.tags];
  const isId = (id: Json | undefined): id is string =>
    typeof id === "string" && id.length === digits && /^[\da-f]+$/i.test(id);
  return places.flatMap((place) => names.map((name) => place[name])).find(isId);
}

export function toAttributes(data: Readonly<Record<string, Json | undefined>>): object[] {
  return Object.entries(data).map(([key, value]) => ({ key, value: toValue(value) }));
}

function toValue(data: Json | undefined): object {
  if (data == null) return {};
  if (typeof data === "string") return { stringValue: data };
  if (typeof data === "boolean") return { boolValue: data };
  if (typeof data === "number") {
    return Number.isSafeInteger(data) ? { intValue: `${data}` } : { doubleValue: data };
  }
  return Array.isArray(data)
    ? { arrayValue: { values: data.map(toValue) } }
    : { kvlistValue: { values: toAttributes(data as Record<string, Json>) } };
}
