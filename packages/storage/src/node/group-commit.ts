import fs from "node:fs";
import { cannotSync, syncData } from "./durability.js";
import type { LineFile } from "./line-file.js";

/** The files whose last sync failed. The handle that tries again need not be the same one. */
const failedPaths = new Set<string>();

/** Runs one fdatasync at a time. All who ask meanwhile share the next, and its one descriptor. */
export class GroupCommit {
  readonly #path: string;
  readonly #writeAgain: () => void;
  #running?: Promise<unknown>;
  #next?: { readonly inode: number; readonly done: Promise<void> };

  /**
   * When a sync fails, Linux marks its pages clean, and the next sync succeeds without them. So
   * `writeAgain` is then called first, to write over all that is not known to be durable.
   */
  constructor(path: string, writeAgain: () => void) {
    this.#path = path;
    this.#writeAgain = writeAgain;
  }

  /** Resolves once all that the file holds now is durable. Closes the file. */
  commit(file: LineFile): Promise<void> {
    const inode = file.stats.ino;
    if (this.#next?.inode === inode) {
      file.close();
      return this.#next.done;
    }
    const run = async () => {
      if (this.#next?.inode === inode) this.#next = undefined;
      try {
        this.#makeUpForFailure();
        await syncData(file.descriptor);
      } catch (error) {
        this.#fail(error);
      } finally {
        file.close();
      }
    };
    const done = this.#running ? this.#running.then(run) : run();
    if (this.#running) this.#next = { inode, done };
    const finish = () => {
      if (this.#running === running) this.#running = undefined;
    };
    const running: Promise<void> = done.then(finish, finish);
    this.#running = running;
    return done;
  }

  commitSync(file: LineFile): void {
    try {
      this.#makeUpForFailure();
      fs.fdatasyncSync(file.descriptor);
    } catch (error) {
      this.#fail(error);
    } finally {
      file.close();
    }
  }

  #makeUpForFailure(): void {
    if (failedPaths.has(this.#path)) this.#writeAgain();
    failedPaths.delete(this.#path);
  }

  #fail(error: unknown): never {
    if (!cannotSync(error)) failedPaths.add(this.#path);
    throw error;
  }
}
