import { readField } from "../formats/template.js";
import type { RecordQuery } from "../handler.js";
import { checkKeys } from "../known-options.js";
import { nameLevel } from "../records/levels.js";
import type { LogRecord } from "../records/record.js";
import { snapshot } from "../records/snapshot.js";

/** Whether a record meets a query's filter and times. Applying `limit` is left to the caller. */
export function compileQuery(query: RecordQuery = {}): (record: LogRecord) => boolean {
  checkKeys(query, ["filter", "start", "finish", "limit"], "A query");
  const { filter = {}, start, finish, limit } = query;
  if (limit !== undefined && !(limit >= 0)) {
    throw new RangeError(`The query's limit must be 0 or more, not ${limit}.`);
  }
  const earliest = toTime("start", start ?? -8.64e15);
  const latest = toTime("finish", finish ?? 8.64e15);
  const tests = Object.entries(filter)
    .filter(([, wanted]) => wanted !== undefined)
    .map(([field, wanted]) => compileTest(field, wanted));
  return (record) => {
    const time = record.timestamp.getTime();
    return time >= earliest && time <= latest && tests.every((test) => test(record));
  };
}

function toTime(name: string, date: Date | number): number {
  const time = new Date(date).getTime();
  if (Number.isNaN(time)) throw new RangeError(`The query's ${name} is not a valid date.`);
  return time;
}

function compileTest(field: string, wanted: unknown): (record: LogRecord) => boolean {
  // A list means any of its items, and also finds a field that is that very list.
  const given = Array.isArray(wanted) ? [...(wanted as unknown[]), wanted] : [wanted];
  const choices = given.flatMap((choice) =>
    field === "level" && typeof choice === "string"
      ? [choice.toLowerCase(), nameLevel(choice)]
      : [snapshot(choice)],
  );
  return (record) => {
    const found = readField(record, field);
    const actual = found instanceof Date ? found.toJSON() : found;
    return choices.some((choice) => isSameData(choice, actual));
  };
}

function isSameData(left: unknown, right: unknown): boolean {
  if (typeof left !== "object" || typeof right !== "object" || !left || !right)
    return left === right;
  const entries = Object.entries(left);
  return (
    Array.isArray(left) === Array.isArray(right) &&
    entries.length === Object.keys(right).length &&
    entries.every(([key, item]) => isSameData(item, (right as Record<string, unknown>)[key]))
  );
}
