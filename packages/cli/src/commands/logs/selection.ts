import { compileQuery, readField, type LogRecord } from "@daybook/core";
import type { LogsOptions } from "./options.js";

/** Whether a record meets all of the command's filters. */
export function compileSelection(options: LogsOptions): (record: LogRecord) => boolean {
  const { level = -Infinity, name: names, where = [], since, until } = options;
  const isInTime = compileQuery({ start: since, finish: until });
  const conditions = [...where];
  return (record) =>
    record.levelnum >= level &&
    isInTime(record) &&
    (names?.some((name) => record.name === name || record.name.startsWith(`${name}.`)) ?? true) &&
    conditions.every(([key, values]) => values.some((value) => hasValue(record, key, value)));
}

/** A shell has only text, so `id=7` finds the number and the string alike. */
function hasValue(record: LogRecord, key: string, wanted: string): boolean {
  if (key === "level") return record.level === wanted.toLowerCase();
  const found = readField(record, key);
  if (found instanceof Date) return found.toJSON() === wanted;
  return found === wanted || JSON.stringify(found) === wanted;
}
