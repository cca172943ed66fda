import fs from "node:fs";
import { dirname } from "node:path";
import { hasCode, ifPossible } from "./system-errors.js";

/** How a system says that this kind of descriptor, or this file system, cannot be synced. */
export const cannotSync = (error: unknown) =>
  hasCode(error, "EINVAL", "ENOTSUP", "EISDIR", "EPERM", "EACCES", "EBADF", "EROFS");

export function writeAll(descriptor: number, bytes: Buffer, offset?: number): void {
  for (let written = 0; written < bytes.length;) {
    const position = offset === undefined ? null : offset + written;
    written += fs.writeSync(descriptor, bytes, written, bytes.length - written, position);
  }
}

export function syncData(descriptor: number): Promise<void> {
  return new Promise((resolve, reject) => {
    fs.fdatasync(descriptor, (error) => (error ? reject(error) : resolve()));
  });
}

/** Makes the creation, renaming or removal of the directory's files durable. */
export function syncDirectory(directory: string): void {
  try {
    const descriptor = fs.openSync(directory, "r");
    try {
      fs.fsyncSync(descriptor);
    } finally {
      ifPossible(() => fs.closeSync(descriptor));
    }
  } catch (error) {
    if (!cannotSync(error)) throw error;
  }
}

export function makeDirectory(directory: string): void {
  const first = fs.mkdirSync(directory, { recursive: true });
  for (let made = directory; first && made.length >= first.length; made = dirname(made)) {
    syncDirectory(dirname(made));
  }
}
