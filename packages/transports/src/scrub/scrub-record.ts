// Records are shared between handlers, so nothing here changes one. Only what differs is copied.
import { redactedMarker, type LogRecord } from "@daybook/core";
import { hashOf } from "../hash.js";
import type { Scrubber } from "./scrubber.js";

type Fields = Record<string, unknown>;

/** Readers find the parts of errors, frames and breadcrumbs by these keys, which tell no secret. */
const ownKey = /^(type|message|stack|cause|errors|function|file|line|column|time|category)$/;
/** An id of digits alone can pass for a card. */
const traceKey = /(trace|span).?id$/i;
/** A server takes data of any depth, and the call stack has an end. */
const maxDepth = 500;

export function scrubRecord(record: LogRecord, scrubber: Scrubber): LogRecord {
  let copy: Fields | undefined;
  for (const key of Object.keys(record) as (keyof LogRecord)[]) {
    if (key === "timestamp" || key === "level") continue;
    const data = record[key];
    const scrubbed = scrubField(key, data, scrubber, 0);
    if (scrubbed !== data) (copy ??= { ...record })[key] = scrubbed;
  }
  if (copy && copy.tags !== record.tags) keepPeopleApart(copy.tags as Fields, record.tags);
  return (copy as LogRecord | undefined) ?? record;
}

/** Errors are counted by who met them, so a scrubbed name leaves a hash of itself. */
export function keepPeopleApart(scrubbed: Fields, original: Fields): void {
  for (const key of ["user", "visitor"]) {
    const name = original[key] as string | number | object;
    if (scrubbed[key] !== name && typeof name !== "object") {
      scrubbed[key] = `[redacted ${hashOf(`${name}`)}]`;
    }
  }
}

function scrubField(key: string, data: unknown, scrubber: Scrubber, depth: number): unknown {
  if (scrubber.isSecret?.(key, data)) return redactedMarker;
  const scrubbed = scrubData(data, scrubber, depth);
  const isTraceId = scrubbed === redactedMarker && traceKey.test(key) && /^\d+$/.test(String(data));
  return isTraceId ? data : scrubbed;
}

function scrubData(data: unknown, scrubber: Scrubber, depth: number): unknown {
  if (typeof data === "string") return scrubber.text(data);
  if (typeof data === "number") return scrubber.number(data);
  if (typeof data !== "object" || !data) return data;
  if (depth > maxDepth) return "[cut]";
  if (Array.isArray(data)) {
    const items = data.map((item) => scrubData(item, scrubber, depth + 1));
    return items.some((item, index) => item !== data[index]) ? items : data;
  }
  let entries: [string, unknown][] | undefined;
  Object.keys(data).forEach((key, index) => {
    const item = (data as Fields)[key];
    const scrubbed = scrubField(key, item, scrubber, depth + 1);
    const name = scrubKey(key, index, scrubber);
    if (scrubbed !== item || name !== key)
      (entries ??= Object.entries(data))[index] = [name, scrubbed];
  });
  return entries ? Object.fromEntries(entries) : data;
}

/** A scrubbed key gets its place as a suffix, or two of them would be one, and a value lost. */
function scrubKey(key: string, index: number, scrubber: Scrubber): string {
  const scrubbed = scrubber.text(key);
  return scrubbed === key || ownKey.test(key) ? key : scrubbed + (index ? ` ${index + 1}` : "");
}
