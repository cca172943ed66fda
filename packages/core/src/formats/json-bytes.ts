// JSON for snapshots, written straight to UTF-8. Building a string costs more than the rest of a
// log call: each piece is allocated, and the whole is then flattened and encoded.
import type { Json, JsonObject } from "../records/json.js";
import type { ByteBuffer } from "./byte-buffer.js";
import { Character } from "./character.js";
import { addString } from "./json-string.js";

export function addJson(buffer: ByteBuffer, data: Json | undefined): void {
  if (typeof data === "string") addString(buffer, data);
  else if (typeof data === "number") addNumber(buffer, data);
  else if (typeof data === "boolean") buffer.addAscii(data ? "true" : "false");
  else if (data == null) buffer.addAscii("null");
  else if (Array.isArray(data)) addArray(buffer, data as Json[]);
  else addObject(buffer, data as JsonObject);
}

function addNumber(buffer: ByteBuffer, number: number): void {
  if (number < 0 || (number | 0) !== number) {
    return buffer.addAscii(Number.isFinite(number) ? `${number}` : "null");
  }
  let digits = 1;
  for (let rest = number | 0; rest > 9; rest = (rest / 10) | 0) digits++;
  const bytes = buffer.reserve(digits);
  let rest = number | 0;
  for (let at = buffer.length + digits - 1; at >= buffer.length; at--) {
    bytes[at] = Character.zero + (rest % 10);
    rest = (rest / 10) | 0;
  }
  buffer.length += digits;
}

function addArray(buffer: ByteBuffer, items: readonly Json[]): void {
  buffer.addByte(Character.openBracket);
  for (let index = 0; index < items.length; index++) {
    if (index > 0) buffer.addByte(Character.comma);
    addJson(buffer, items[index]);
  }
  buffer.addByte(Character.closeBracket);
}

export function addObject(buffer: ByteBuffer, object: JsonObject): void {
  buffer.addByte(Character.openBrace);
  const start = buffer.length;
  for (const key in object) {
    // The engine removes this test from a for-in loop, which it does not do for Object.hasOwn.
    if (!Object.prototype.hasOwnProperty.call(object, key)) continue;
    const item = object[key];
    if (item === undefined) continue;
    if (buffer.length > start) buffer.addByte(Character.comma);
    addString(buffer, key);
    buffer.addByte(Character.colon);
    addJson(buffer, item);
  }
  buffer.addByte(Character.closeBrace);
}
