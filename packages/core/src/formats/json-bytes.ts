// JSON for snapshots, written straight to UTF-8. Building a string costs more than the rest of a
// log call: each piece is allocated, and the whole is then flattened and encoded.
/* eslint-disable @typescript-eslint/no-unsafe-enum-comparison -- the enum only names numbers */
import type { Json, JsonObject } from "../json.js";
import type { ByteBuffer } from "./byte-buffer.js";
import { stringify } from "./escape.js";

export const enum Character {
  lineFeed = 0x0a,
  space = 0x20,
  quote = 0x22,
  comma = 0x2c,
  zero = 0x30,
  colon = 0x3a,
  openBracket = 0x5b,
  backslash = 0x5c,
  closeBracket = 0x5d,
  n = 0x6e,
  openBrace = 0x7b,
  closeBrace = 0x7d,
  tilde = 0x7e,
}

export function addJson(buffer: ByteBuffer, data: Json | undefined): void {
  if (typeof data === "string") addString(buffer, data);
  else if (typeof data === "number") addNumber(buffer, data);
  else if (typeof data === "boolean") buffer.addAscii(data ? "true" : "false");
  else if (data == null) buffer.addAscii("null");
  else if (Array.isArray(data)) addArray(buffer, data as Json[]);
  else addObject(buffer, data as JsonObject);
}

export function addString(buffer: ByteBuffer, text: string): void {
  const { length } = text;
  const bytes = buffer.reserve(2 * length + 2);
  let end = buffer.length;
  bytes[end++] = Character.quote;
  for (let index = 0; index < length; index++) {
    let code = text.charCodeAt(index);
    if (code === Character.quote || code === Character.backslash) {
      bytes[end++] = Character.backslash;
    } else if (code < Character.space || code > Character.tilde) {
      // Line feeds fill every stack trace. The rarer characters are left to the runtime.
      if (code !== Character.lineFeed) return buffer.addText(stringify(text));
      bytes[end++] = Character.backslash;
      code = Character.n;
    }
    bytes[end++] = code;
  }
  bytes[end++] = Character.quote;
  buffer.length = end;
}

function addNumber(buffer: ByteBuffer, number: number): void {
  if (number < 0 || (number | 0) !== number) {
    return buffer.addAscii(Number.isFinite(number) ? `${number}` : "null");
  }
  let digits = 1;
  for (let rest = number | 0; rest > 9; rest = (rest / 10) | 0) digits++;
  const bytes = buffer.reserve(digits);
  let at = (buffer.length += digits);
  for (let rest = number | 0; digits-- > 0; rest = (rest / 10) | 0) {
    bytes[--at] = Character.zero + (rest % 10);
  }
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
    const item = object[key];
    if (item === undefined || !Object.prototype.hasOwnProperty.call(object, key)) continue;
    if (buffer.length > start) buffer.addByte(Character.comma);
    addString(buffer, key);
    buffer.addByte(Character.colon);
    addJson(buffer, item);
  }
  buffer.addByte(Character.closeBrace);
}
