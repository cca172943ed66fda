// Makes a record of the fields that another logger wrote: winston, pino, bunyan, Nest, zap, slog,
// Python's, Logstash's, Serilog's, the Elastic schema, and any that spells its keys like them.
import {
  isObject,
  levels,
  type Json,
  type JsonObject,
  type LoggedError,
  type LogRecord,
} from "@daybook/core";
import { levelFromName, levelFromNumber } from "./levels.js";
import { readTime } from "./times.js";

/** Each in order of preference, and as `simplify` leaves a key. */
const timeKeys = [
  "timestamp",
  "time",
  "ts",
  "t",
  "@t",
  "datetime",
  "date",
  "asctime",
  "eventtime",
  "logtime",
  "timemillis",
  "timeunixnano",
  "created",
  "createdat",
];
const levelKeys = ["level", "severity", "levelname", "loglevel", "lvl", "severitytext", "@l"];
const messageKeys = [
  "msg",
  "message",
  "@m",
  "@mt",
  "shortmessage",
  "event",
  "text",
  "textpayload",
  "body",
  "log",
];
const nameKeys = ["name", "logger", "loggername", "loglogger", "category"];
const stackKeys = ["stack", "stacktrace", "excinfo", "exception", "@x"];

/** In 1973. */
const smallestCountOfSeconds = 1e8;

/** A record, and whether its line told when it was made. If not, its time is 0. */
export interface FoundRecord {
  readonly record: LogRecord;
  readonly hasTime: boolean;
}

/** Fields are a record if they name a level, or have two of a level's number, a time and a message. */
export function recordFromFields(data: JsonObject): FoundRecord | undefined {
  const fields = new Fields(data);
  const named = fields.take(levelKeys, levelFromName) ?? levelInLogObject(data);
  const level = named ?? fields.take(["level", "severity"], levelFromNumber);
  // A level that is not understood must not pass for info, and be filtered out.
  if (!level && fields.has(levelKeys)) return undefined;
  const timestamp = takeTime(fields, data);
  const message = fields.take(messageKeys, asText) ?? fields.take(["msg", "message"], toJsonText);
  const evidence = [level, timestamp, message].filter((each) => each !== undefined);
  if (!named && evidence.length < 2) return undefined;

  const topic = fields.take(["topic"], asText);
  const value = fields.take(["value"], (found) => found);
  const error =
    fields.take(["err", "error"], asError) ??
    fields.take(stackKeys, (stack) => errorFromStack(stack, message ?? ""));
  const record: LogRecord = {
    timestamp: timestamp ?? new Date(0),
    ...(level ?? { level: "info", levelnum: levels.info }),
    name: fields.take(nameKeys, asText) ?? "",
    message: message ?? "",
    ...(topic !== undefined && { topic }),
    ...(value !== undefined && { value }),
    ...(error && { error }),
    hostname: fields.take(["hostname"], asText) ?? "",
    pid: fields.take(["pid"], asCount) ?? 0,
    tags: fields.takeRest(),
  };
  return { record, hasTime: timestamp !== undefined };
}

/** A line's fields. One that has a known name but an unfit value stays, and becomes a tag. */
class Fields {
  readonly #left: Map<string, Json>;
  readonly #keysBySimpleName = new Map<string, string>();

  constructor(data: JsonObject) {
    this.#left = new Map(Object.entries(data));
    for (const key of this.#left.keys()) {
      const name = simplify(key);
      if (key === name || !this.#keysBySimpleName.has(name)) this.#keysBySimpleName.set(name, key);
    }
  }

  has(names: readonly string[]): boolean {
    return names.some((name) => this.#keysBySimpleName.has(name));
  }

  /** Removes and returns the first of these fields that `read` accepts. */
  take<Value>(names: readonly string[], read: (found: Json) => Value | undefined) {
    for (const name of names) {
      const key = this.#keysBySimpleName.get(name);
      if (key === undefined || !this.#left.has(key)) continue;
      const value = read(this.#left.get(key)!);
      if (value === undefined) continue;
      this.#left.delete(key);
      return value;
    }
    return undefined;
  }

  takeRest(): JsonObject {
    const nested = this.take(["tags"], (tags) => (isObject(tags) ? tags : undefined));
    return { ...Object.fromEntries(this.#left), ...nested };
  }
}

/** `@timestamp`, `Level`, `log.level` and `level_name` differ from others only in their dress. */
function simplify(key: string): string {
  // Serilog's short keys keep their @, since a bare `m` or `x` is anybody's.
  return key.toLowerCase().replace(/^@(?=...)|[._\s-]/g, "");
}

/** Beside pino's numbered level, `time` is the time and `timestamp` is a tag. Elsewhere it may be a duration. */
function takeTime(fields: Fields, { level }: JsonObject): Date | undefined {
  const pinoTime = typeof level === "number" ? fields.take(["time"], readTime) : undefined;
  const isDuration = (found: Json) => typeof found === "number" && found < smallestCountOfSeconds;
  return (
    pinoTime ?? fields.take(timeKeys, (found) => (isDuration(found) ? undefined : readTime(found)))
  );
}

function levelInLogObject({ log }: JsonObject) {
  return isObject(log) ? levelFromName(log.level) : undefined;
}

function asText(value: Json): string | undefined {
  return typeof value === "string" ? value : undefined;
}

/** logfmt has only text, and so have some loggers' JSON. */
function asCount(value: Json): number | undefined {
  if (typeof value === "string") return /^\d{1,15}$/.test(value) ? Number(value) : undefined;
  return typeof value === "number" ? value : undefined;
}

function toJsonText(value: Json): string {
  return value === null ? "" : JSON.stringify(value);
}

function asError(value: Json): LoggedError | undefined {
  if (!isObject(value) || typeof value.message !== "string") return undefined;
  const type = [value.type, value.name].find((each) => typeof each === "string" && each !== "");
  return { ...value, type: type ?? "Error" } as LoggedError;
}

/** winston and Nest put an error's stack beside the message. */
function errorFromStack(stack: Json, fallbackMessage: string): LoggedError | undefined {
  if (typeof stack !== "string" || !stack.includes("\n")) return undefined;
  const [, type = "Error", message = fallbackMessage] = /^([\w$.]+): (.*)/.exec(stack) ?? [];
  return { type, message, stack };
}
