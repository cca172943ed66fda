import { closeSync, openSync, readSync } from "node:fs";
import { decodeText } from "@daybook/core";
import { maxConfigLength, tooLongMessage } from "../limits.js";

export function readTextFile(path: string): string {
  const bytes = readAtMost(path, maxConfigLength + 1);
  if (bytes.length > maxConfigLength) throw new RangeError(tooLongMessage);
  return decodeText(bytes);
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
