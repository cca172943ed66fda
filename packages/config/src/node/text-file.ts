import { closeSync, openSync, readSync } from "node:fs";
import { detectEncoding } from "@daybook/core";
import { maxConfigLength, tooLongMessage } from "../source.js";

/** A small file's text, from UTF-8 or UTF-16. Anything else is refused, and never guessed at. */
export function readTextFile(path: string): string {
  const bytes = readAtMost(path, maxConfigLength + 1);
  if (bytes.length > maxConfigLength) throw new RangeError(tooLongMessage);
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

/** It may be a pipe, whose size is not known until it is read. */
function readAtMost(path: string, limit: number): Buffer {
  const descriptor = openSync(path, "r");
  try {
    const buffer = Buffer.allocUnsafe(limit);
    for (let length = 0; ;) {
      const added = readSync(descriptor, buffer, length, limit - length, null);
      length += added;
      if (added === 0 || length === limit) return buffer.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}
