import { detectEncoding } from "./line-decoder.js";

/** A whole file's text, from UTF-8 or UTF-16. Anything else is refused, and never guessed at. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = detectEncoding(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const [before = ""] = new TextDecoder(encoding).decode(bytes).split("\ufffd", 1);
    const line = before.split(/\r\n?|\n/).length;
    throw new TypeError(
      `Line ${line} is not valid ${encoding.toUpperCase()}. Save the file as UTF-8.`,
    );
  }
}
