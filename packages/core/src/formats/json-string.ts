// A string as JSON in UTF-8. Most of a line's bytes go through here.
import type { ByteBuffer } from "./byte-buffer.js";
import { Character } from "./character.js";
import { stringify } from "./escape.js";

/** Up to here, reading a string's characters one by one beats a call into the runtime. */
const shortLength = 64;
const scratchSize = 8192;

let scratch: { encoder: TextEncoder; bytes: Uint8Array; view: DataView } | undefined;

export function addString(buffer: ByteBuffer, text: string): void {
  if (text.length > shortLength || !addShort(buffer, text)) addAnyString(buffer, text);
}

function addAnyString(buffer: ByteBuffer, text: string): void {
  if (text.length > scratchSize || !addAscii(buffer, text)) buffer.addText(stringify(text));
}

function isPlain(code: number): boolean {
  return (
    code >= Character.space &&
    code <= Character.tilde &&
    code !== Character.quote &&
    code !== Character.backslash
  );
}

/** Adds text in which nothing needs escaping, or else adds nothing and returns false. */
function addShort(buffer: ByteBuffer, text: string): boolean {
  const { length } = text;
  const bytes = buffer.reserve(3 * length + 2);
  const start = buffer.length + 1;
  let index = 0;
  for (; index < length; index++) {
    const code = text.charCodeAt(index);
    if (!isPlain(code)) break;
    bytes[start + index] = code;
  }
  const end = index < length ? encodeRest(text, index, bytes, start + index) : start + length;
  if (end < 0) return false;
  bytes[start - 1] = Character.quote;
  bytes[end] = Character.quote;
  buffer.length = end + 1;
  return true;
}

/** Writes UTF-8 from `from` on, and returns where it ends, or -1 if something needs escaping. */
function encodeRest(text: string, from: number, bytes: Uint8Array, at: number): number {
  let end = at;
  for (let index = from; index < text.length; index++) {
    const code = text.codePointAt(index)!;
    if (isPlain(code)) {
      bytes[end++] = code;
      continue;
    }
    if (needsEscape(code)) return -1;
    if (code < 0x800) {
      bytes[end++] = 0xc0 | (code >> 6);
    } else if (code < 0x10000) {
      bytes[end++] = 0xe0 | (code >> 12);
      bytes[end++] = 0x80 | ((code >> 6) & 0x3f);
    } else {
      bytes[end++] = 0xf0 | (code >> 18);
      bytes[end++] = 0x80 | ((code >> 12) & 0x3f);
      bytes[end++] = 0x80 | ((code >> 6) & 0x3f);
      index++;
    }
    bytes[end++] = 0x80 | (code & 0x3f);
  }
  return end;
}

/** For what is not plain: controls, line separators, direction overrides and halves of pairs. */
function needsEscape(code: number): boolean {
  return (
    code < 0xa0 ||
    (code >= 0x2028 && code <= 0x202e) ||
    (code >= 0x2066 && code <= 0x2069) ||
    (code >= 0xd800 && code <= 0xdfff)
  );
}

/** The same for ASCII with quotes, backslashes and line feeds, such as a stack trace. */
function addAscii(buffer: ByteBuffer, text: string): boolean {
  scratch ??= createScratch();
  const { encoder, bytes: source, view: words } = scratch;
  const { read, written } = encoder.encodeInto(text, source);
  if (read !== text.length || written !== read) return false;
  const bytes = buffer.reserve(2 * written + 2);
  const { view } = buffer;
  let end = buffer.length;
  bytes[end++] = Character.quote;
  for (let index = 0; index < written;) {
    if (index + 4 <= written) {
      const word = words.getInt32(index, true);
      if (arePlain(word)) {
        view.setInt32(end, word, true);
        index += 4;
        end += 4;
        continue;
      }
    }
    const code = source[index++]!;
    if (!isPlain(code)) {
      const isQuoted = code === Character.quote || code === Character.backslash;
      if (!isQuoted && code !== Character.lineFeed) return false;
      bytes[end++] = Character.backslash;
    }
    bytes[end++] = code === Character.lineFeed ? Character.n : code;
  }
  bytes[end++] = Character.quote;
  buffer.length = end;
  return true;
}

/** `isPlain` for four ASCII bytes at once. Each term sets the top bit of a byte that is not. */
function arePlain(word: number): boolean {
  const belowSpace = word - 0x20202020;
  const aboveTilde = word + 0x01010101;
  const quote = (word ^ 0x22222222) - 0x01010101;
  const backslash = (word ^ 0x5c5c5c5c) - 0x01010101;
  return ((belowSpace | aboveTilde | quote | backslash) & 0x80808080) === 0;
}

function createScratch() {
  const bytes = new Uint8Array(scratchSize);
  return { encoder: new TextEncoder(), bytes, view: new DataView(bytes.buffer) };
}
