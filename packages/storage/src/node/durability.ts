import fs from "node:fs";
import { dirname } from "node:path";
import type { LineFile } from "./line-file.js";
import { hasCode, ifPossible } from "./system-errors.js";

/** How a system says that this kind of descriptor, or this file system, cannot be synced. */
export const cannotSync = (error: unknown) =>
  hasCode(error, "EINVAL", "ENOTSUP", "EISDIR", "EPERM", "EACCES", "EBADF", "EROFS");

export function writeAll(descriptor: number, bytes: Buffer): void {
  for (let written = 0; written < bytes.length;) {
    written += fs.writeSync(descriptor, bytes, written, bytes.length - written);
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

/** Runs one fdatasync at a time. All who ask meanwhile share the next, and its one descriptor. */
export class GroupCommit {
  #running?: Promise<unknown>;
  #next?: { readonly inode: number; readonly done: Promise<void> };

  /** Resolves once all that the file holds now is durable. Closes the file. */
  commit(file: LineFile): Promise<void> {
    const inode = file.stats.ino;
    if (this.#next?.inode === inode) {
      file.close();
      return this.#next.done;
    }
    const run = () => {
      if (this.#next?.inode === inode) this.#next = undefined;
      return syncData(file.descriptor).finally(() => file.close());
    };
    const done = this.#running ? this.#running.then(run) : run();
    if (this.#running) this.#next = { inode, done };
    const finish = () => {
      if (this.#running === running) this.#running = undefined;
    };
    const running: Promise<void> = (this.#running = done.then(finish, finish));
    return done;
  }
}
