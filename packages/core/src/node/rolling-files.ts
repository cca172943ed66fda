import { existsSync, readdirSync, rmSync } from "node:fs";
import { basename, dirname } from "node:path";
import type { Output } from "./descriptor.js";
import { LogFile } from "./log-file.js";

/**
 * The files `prefix.0001`, `prefix.0002` and so on. None is ever renamed or rewritten, so processes
 * can share them without a lock: each appends to the newest, and starts the next when it is full.
 */
export class RollingFiles implements Output {
  readonly #prefix: string;
  readonly #maxSize: number;
  readonly #maxFiles: number;
  #number = 0;
  #file: LogFile | undefined;

  constructor(prefix: string, maxSize: number, maxFiles: number) {
    this.#prefix = prefix;
    this.#maxSize = maxSize;
    this.#maxFiles = maxFiles;
  }

  /** The files that exist, oldest first. */
  paths(): string[] {
    return this.#numbers().map((number) => this.#pathOf(number));
  }

  open(): number {
    return this.#file?.currentSize() ?? this.#moveOn(Math.max(this.#number, 1));
  }

  write(bytes: Buffer): number {
    for (let size = this.open(); ; size = this.#moveOn(this.#number + 1)) {
      const room = this.#maxSize - size;
      let end = room > 0 ? bytes.lastIndexOf(10, room - 1) + 1 : 0;
      // A line that is longer than the limit gets a file to itself.
      if (end === 0 && size === 0) end = bytes.indexOf(10) + 1;
      if (end > 0) return this.#file!.append(bytes.subarray(0, end));
    }
  }

  close(): void {
    this.#file?.close();
  }

  /** Opens the newest file, or the one with this number if that is later, and returns its size. */
  #moveOn(atLeast: number): number {
    this.close();
    const numbers = this.#numbers();
    const newest = Math.max(atLeast, numbers.at(-1) ?? 0);
    this.#file = new LogFile(this.#pathOf(newest));
    const size = this.#file.open();
    this.#number = newest;
    const older = numbers.filter((number) => number < newest);
    for (const number of older.slice(0, Math.max(0, older.length + 1 - this.#maxFiles))) {
      rmSync(this.#pathOf(number), { force: true });
    }
    return size;
  }

  #pathOf(number: number): string {
    return `${this.#prefix}.${String(number).padStart(4, "0")}`;
  }

  #numbers(): number[] {
    const folder = dirname(this.#prefix);
    const start = `${basename(this.#prefix)}.`;
    return (existsSync(folder) ? readdirSync(folder) : [])
      .filter(
        (name) => name.startsWith(start) && /^(\d{4}|[1-9]\d{4,6})$/.test(name.slice(start.length)),
      )
      .map((name) => Number(name.slice(start.length)))
      .sort((one, other) => one - other);
  }
}
