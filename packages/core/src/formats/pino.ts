import type { LogRecord } from "../records/record.js";
import { stringify } from "./escape.js";

/** The lowest of our numbers that maps to each of pino's, from fatal down. Below them is trace. */
const pinoLevels = [
  [60, 60],
  [50, 50],
  [40, 40],
  [20, 30],
  [10, 20],
] as const;

/** pino keeps tags beside its fields. One that would shadow a field goes under `tags` instead. */
export function toPinoLine(record: LogRecord, withStack: boolean): string {
  const {
    timestamp,
    level,
    levelnum,
    name,
    pid,
    hostname,
    message,
    error,
    tags,
    lookup,
    stacktrace,
    ...rest
  } = record;
  const fields = {
    level: pinoLevels.find(([lowest]) => levelnum >= lowest)?.[1] ?? 10,
    time: timestamp.getTime(),
    pid,
    hostname,
    name,
    ...rest,
    ...(withStack && { lookup, stacktrace }),
    ...(error && { err: error }),
    msg: message,
  };
  const entries = Object.entries(tags);
  const shadows = ([key]: [string, unknown]) => key === "tags" || Object.hasOwn(fields, key);
  const shadowing = entries.filter(shadows);
  return stringify({
    ...fields,
    ...Object.fromEntries(entries.filter((entry) => !shadows(entry))),
    ...(shadowing.length > 0 && { tags: Object.fromEntries(shadowing) }),
  });
}
