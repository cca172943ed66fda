// Records as entities, and queries for them. A key's name starts with the record's time, so that
// every query is equalities and a key range, which Datastore serves without a composite index.
import { cutText, recordFromLine, type LogRecord, type RecordQuery } from "@daybook/core";
import { wellFormed } from "../../records/fit.js";
import type { Place } from "./connection.js";

export interface Entity {
  readonly properties?: Readonly<Record<string, { stringValue?: string; integerValue?: string }>>;
}

const formatVersion = "1";
const maxIndexedBytes = 1500;
/** Fields that are derived, or whose values are too many to be worth an index. */
const unlabelled = /^(timestamp|date|message|msg|value)$|\./;

/** The times that Datastore can hold, all of which sort as their text does. */
function toTime(date: Date): string {
  const time = new Date(date).getTime();
  return new Date(Math.min(Math.max(time, -62_135_596_800_000), 253_402_300_799_999)).toJSON();
}

function toKey({ partitionId, kind }: Place, name: string): object {
  return { partitionId, path: [{ kind, name }] };
}

/** The indexed text that says that a field or tag has a value, if it is one that is indexed. */
function toLabel([field, value]: [string, unknown]): string[] {
  const isScalar =
    typeof value === "string" || typeof value === "boolean" || Number.isFinite(value);
  if (!isScalar || unlabelled.test(field)) return [];
  const label = wellFormed(`${field}=${JSON.stringify(value)}`);
  return Buffer.byteLength(label) <= maxIndexedBytes ? [label] : [];
}

/** The record stays JSON text, as Datastore refuses nested arrays and some names of properties. */
export function toEntity(place: Place, id: string, json: string): object {
  const record = recordFromLine(json)!;
  const time = toTime(record.timestamp);
  const labels = Object.entries({ ...record.tags, ...record }).flatMap(toLabel);
  const unindexed = (text: string) => ({ stringValue: wellFormed(text), excludeFromIndexes: true });
  return {
    key: toKey(place, `${time} ${id}`),
    properties: {
      format: { integerValue: formatVersion, excludeFromIndexes: true },
      record: unindexed(json),
      labels: { arrayValue: { values: labels.map((stringValue) => ({ stringValue })) } },
      // The rest are for people who browse the console.
      timestamp: { timestampValue: time, excludeFromIndexes: true },
      level: unindexed(record.level),
      name: unindexed(record.name),
      message: unindexed(cutText(record.message, 10_000)),
    },
  };
}

/** Undefined for another program's entity. */
export function fromEntity({ properties }: Entity): LogRecord | undefined {
  const record = recordFromLine(properties?.record?.stringValue ?? "");
  const format = properties?.format?.integerValue;
  if (record && format !== formatVersion) {
    throw new Error(`A record in Datastore has format ${format}: upgrade Daybook to read it.`);
  }
  return record;
}

/** A query for at least the records that match, oldest first. */
export function toQuery(place: Place, { filter = {}, start, finish }: RecordQuery): object {
  const condition = (name: string, op: string, value: object) => ({
    propertyFilter: { property: { name }, op, value },
  });
  const bound = (op: string, name: string) =>
    condition("__key__", op, { keyValue: toKey(place, name) });
  const { level } = filter;
  const wanted = typeof level === "string" ? { ...filter, level: level.toLowerCase() } : filter;
  const filters = [
    ...Object.entries(wanted)
      .flatMap(toLabel)
      .map((stringValue) => condition("labels", "EQUAL", { stringValue })),
    ...(start ? [bound("GREATER_THAN", toTime(start))] : []),
    // In a name, a space follows the time, and `!` sorts just after it.
    ...(finish ? [bound("LESS_THAN", `${toTime(finish)}!`)] : []),
  ];
  return {
    kind: [{ name: place.kind }],
    filter: filters.length ? { compositeFilter: { op: "AND", filters } } : undefined,
    order: [{ property: { name: "__key__" }, direction: "ASCENDING" }],
  };
}
