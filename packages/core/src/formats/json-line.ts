import type { Json, JsonObject } from "../records/json.js";
import { levels, type LevelTable } from "../records/levels.js";
import type { LogRecord } from "../records/record.js";
import type { ByteBuffer } from "./byte-buffer.js";
import { Character } from "./character.js";
import { stringify } from "./escape.js";
import { addJson, addObject } from "./json-bytes.js";
import { addString } from "./json-string.js";

/**
 * Writes a record as one JSON object. Neighbouring records mostly share their millisecond, their
 * source and their bound tags, so the bytes for those are kept from one record to the next.
 */
export class JsonLine {
  readonly #withStack: boolean;
  #time = NaN;
  #timeText = "";
  #headRecord: LogRecord | undefined;
  #head: Uint8Array | undefined;
  #tags: JsonObject | undefined;
  #tail: Uint8Array | undefined;

  constructor(withStack: boolean) {
    this.#withStack = withStack;
  }

  add(buffer: ByteBuffer, record: LogRecord): void {
    // First, since a lazy attribute may run any code, which must not find half a line.
    const optional = optionalFields(record, this.#withStack);
    this.#addHead(buffer, record);
    addString(buffer, record.message);
    if (optional) addOptionalFields(buffer, optional, record.verbatim);
    this.#addTail(buffer, record.tags);
  }

  /** Everything before the message. */
  #addHead(buffer: ByteBuffer, record: LogRecord): void {
    const time = record.timestamp.getTime();
    const isRepeat = time === this.#time && haveSameSource(record, this.#headRecord!);
    if (isRepeat && this.#head) return buffer.addBytes(this.#head);
    if (time !== this.#time) this.#timeText = record.timestamp.toISOString();
    const start = buffer.length;
    addHead(buffer, record, this.#timeText);
    this.#time = time;
    this.#headRecord = record;
    // A copy costs as much as the writing, so it is made only once a head has come twice.
    this.#head = isRepeat ? buffer.copyFrom(start) : undefined;
  }

  #addTail(buffer: ByteBuffer, tags: JsonObject): void {
    const isRepeat = tags === this.#tags;
    if (isRepeat && this.#tail) return buffer.addBytes(this.#tail);
    const start = buffer.length;
    buffer.addAscii(',"tags":');
    addObject(buffer, tags);
    buffer.addByte(Character.closeBrace);
    this.#tags = tags;
    this.#tail = isRepeat ? buffer.copyFrom(start) : undefined;
  }
}

/** Topic, value, error, the stack, and a record factory's attributes, if there are any. */
function optionalFields(record: LogRecord, withStack: boolean): [string, Json][] | undefined {
  let fields: [string, Json][] | undefined;
  for (const key in record) {
    switch (key) {
      case "timestamp":
      case "level":
      case "levelnum":
      case "name":
      case "message":
      case "tags":
      case "hostname":
      case "pid":
        continue;
      case "lookup":
      case "stacktrace":
        if (!withStack) continue;
    }
    const data = record[key as keyof LogRecord] as Json | undefined;
    if (data === undefined) continue;
    fields ??= [];
    fields.push([key, data]);
  }
  return fields;
}

function haveSameSource(one: LogRecord, other: LogRecord): boolean {
  return (
    one.level === other.level &&
    one.levelnum === other.levelnum &&
    one.name === other.name &&
    one.pid === other.pid &&
    one.hostname === other.hostname
  );
}

function addHead(buffer: ByteBuffer, record: LogRecord, timeText: string): void {
  buffer.addAscii('{"timestamp":');
  addString(buffer, timeText);
  addMember(buffer, "level", record.level);
  // A reader knows the standard levels' numbers.
  if ((levels as LevelTable)[record.level] !== record.levelnum)
    addMember(buffer, "levelnum", record.levelnum);
  addMember(buffer, "name", record.name);
  addMember(buffer, "pid", record.pid);
  addMember(buffer, "hostname", record.hostname);
  addKey(buffer, "message");
}

function addOptionalFields(buffer: ByteBuffer, fields: [string, Json][], verbatim?: boolean): void {
  for (const [key, data] of fields) {
    addKey(buffer, key);
    // A verbatim value has no bound on its depth, which the runtime copes with better.
    if (verbatim) buffer.addText(stringify(data));
    else addJson(buffer, data);
  }
}

function addMember(buffer: ByteBuffer, key: string, data: Json): void {
  addKey(buffer, key);
  addJson(buffer, data);
}

function addKey(buffer: ByteBuffer, key: string): void {
  buffer.addByte(Character.comma);
  addString(buffer, key);
  buffer.addByte(Character.colon);
}
