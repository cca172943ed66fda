import { isObject, type Json, type JsonObject } from "../records/json.js";
import type { LoggedError, LogRecord } from "../records/record.js";

/** pino's levels, as Daybook's. */
const pinoLevels = [
  { number: 60, label: "fatal", level: "critical", levelnum: 60 },
  { number: 50, label: "error", level: "error", levelnum: 50 },
  { number: 40, label: "warn", level: "warn", levelnum: 40 },
  { number: 30, label: "info", level: "info", levelnum: 20 },
  { number: 20, label: "debug", level: "debug", levelnum: 10 },
  { number: -Infinity, label: "trace", level: "trace", levelnum: 5 },
];

/** A number this small is seconds: as milliseconds it would be a time before 1973. */
const maxSeconds = 1e11;

const textOr = (value: Json | undefined) => (typeof value === "string" ? value : "");

/** The record in one of pino's JSON lines (or bunyan's), or undefined for any other data. */
export function recordFromPino(data: unknown): LogRecord | undefined {
  if (!isObject(data)) return undefined;
  const { level, time, msg, name, pid, hostname, value, ...rest }: Record<string, Json> = data;
  const known = pinoLevels.find(({ number, label }) =>
    typeof level === "number" ? level >= number : textOr(level).toLowerCase() === label,
  );
  const timestamp = new Date(
    typeof time === "number" ? time * (time < maxSeconds ? 1000 : 1) : textOr(time),
  );
  if (!known || Number.isNaN(timestamp.getTime())) return undefined;

  /** A key that has a field's name but not its type stays a tag. */
  function take<Value extends Json>(key: string, fits: (found: unknown) => found is Value) {
    const found = rest[key];
    if (!fits(found)) return undefined;
    delete rest[key];
    return found;
  }
  const isText = (found: unknown) => typeof found === "string";
  const isError = (found: unknown): found is JsonObject => isObject(found) && isText(found.message);
  const message = msg ?? take("message", isText) ?? "";
  const topic = take("topic", isText);
  const error = take("err", isError);
  const shadowingTags = take("tags", isObject);
  return {
    timestamp,
    level: known.level,
    levelnum: known.levelnum,
    name: textOr(name),
    message: isText(message) ? message : JSON.stringify(message),
    ...(topic !== undefined && { topic }),
    ...(value !== undefined && { value }),
    ...(error && {
      error: { ...error, type: textOr(error.type) || textOr(error.name) || "Error" } as LoggedError,
    }),
    tags: { ...rest, ...shadowingTags },
    hostname: textOr(hostname),
    pid: typeof pid === "number" ? pid : 0,
  };
}
