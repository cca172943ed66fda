import { decodeLongText } from "../formats/long-text.js";
import { detectEncoding } from "./line-decoder.js";

/** A whole file's text, from UTF-8 or UTF-16. Anything else is refused, and never guessed at. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = detectEncoding(bytes);
  try {
    return decodeLongText(bytes, new TextDecoder(encoding, { fatal: true }));
  } catch (cause) {
    if (cause instanceof RangeError) throw cause;
    const [before = ""] = decodeLongText(bytes, new TextDecoder(encoding)).split("\ufffd", 1);
    const line = before.split(/\r\n?|\n/).length;
    throw new TypeError(
      `Line ${line} is not valid ${encoding.toUpperCase()}. Save the file as UTF-8.`,
      { cause },
    );
  }
}
