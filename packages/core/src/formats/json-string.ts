// A string as JSON in UTF-8. Most of a line's bytes go through here.
import type { ByteBuffer } from "./byte-buffer.js";
import { Character } from "./character.js";
import { stringify } from "./escape.js";

/** Up to here, reading a string's characters one by one beats a call into the runtime. */
const shortLength = 48;
const scratchSize = 8192;

let scratch: { encoder: TextEncoder; bytes: Uint8Array; view: DataView } | undefined;

export function addString(buffer: ByteBuffer, text: string): void {
  if (text.length > shortLength || !addPlain(buffer, text)) addAnyString(buffer, text);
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
function addPlain(buffer: ByteBuffer, text: string): boolean {
  const { length } = text;
  const bytes = buffer.reserve(length + 2);
  const start = buffer.length + 1;
  for (let index = 0; index < length; index++) {
    const code = text.charCodeAt(index);
    if (!isPlain(code)) return false;
    bytes[start + index] = code;
  }
  bytes[start - 1] = bytes[start + length] = Character.quote;
  buffer.length = start + length + 1;
  return true;
}

/** The same for ASCII with quotes, backslashes and line feeds, such as a stack trace. */
function addAscii(buffer: ByteBuffer, text: string): boolean {
  const { encoder, bytes: source, view: words } = (scratch ??= createScratch());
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
