// ASCII is the same in Latin-1, which Node converts several times faster than UTF-8.
import { isAscii } from "node:buffer";
import { newline } from "./line-file.js";

export function decode(bytes: Buffer): string {
  return bytes.toString(isAscii(bytes) ? "latin1" : "utf8");
}

/** The text and a line break. */
export function encodeLine(text: string): Buffer {
  const length = Buffer.byteLength(text);
  const bytes = Buffer.allocUnsafe(length + 1);
  bytes[bytes.write(text, length === text.length ? "latin1" : "utf8")] = newline;
  return bytes;
}
