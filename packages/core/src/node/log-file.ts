import {
  appendFileSync,
  closeSync,
  fstatSync,
  mkdirSync,
  openSync,
  readSync,
  statSync,
  truncateSync,
  writeSync,
  type BigIntStats,
} from "node:fs";
import { dirname } from "node:path";
import { pause, writeWaiting, type Output } from "./descriptor.js";

interface LogFileOptions {
  /** Empties the file when it is first opened. */
  readonly truncate?: boolean;
  /** Opens it for `readFrom` too. */
  readonly readable?: boolean;
}

const lineFeed = 10;

interface TornLine {
  readonly start: Buffer;
  /** The file's size with that start at its end. */
  size: number;
}

/**
 * A file that is only ever appended to, so that several processes can share it. It follows its
 * path: when the file is moved or deleted, the next write starts a new one.
 */
export class LogFile implements Output {
  readonly path: string;
  readonly #flags: string;
  #truncate: boolean;
  #torn: TornLine | undefined;
  /** The details are in bigints, since Windows' file numbers do not fit a double. */
  #opened: { readonly descriptor: number; readonly stats: BigIntStats } | undefined;

  constructor(path: string, { truncate = false, readable = false }: LogFileOptions = {}) {
    this.path = path;
    this.#flags = readable ? "a+" : "a";
    this.#truncate = truncate;
  }

  /** The file's size, or undefined if what is open is not, or no longer, the file at the path. */
  currentSize(): number | undefined {
    if (!this.#opened) return undefined;
    const { ino, dev, size } = this.#opened.stats;
    try {
      const now = statSync(this.path, { bigint: true, throwIfNoEntry: false });
      return now?.ino === ino && now.dev === dev ? Number(now.size) : undefined;
    } catch (error) {
      // A process that has given up its privileges can still write to what it opened before.
      return (error as NodeJS.ErrnoException).code === "EACCES" ? Number(size) : undefined;
    }
  }

  /** Makes sure that the file at the path is open, and returns its size. */
  open(): number {
    const size = this.currentSize();
    if (size !== undefined) return size;
    this.close();
    mkdirSync(dirname(this.path), { recursive: true });
    const descriptor = openSync(this.path, this.#flags);
    const stats = fstatSync(descriptor, { bigint: true });
    this.#opened = { descriptor, stats };
    if (stats.isFile() && stats.size > 0) {
      // By its path: on Windows, a descriptor that appends cannot truncate.
      if (this.#truncate) truncateSync(this.path);
      else if (this.#endsMidLine(Number(stats.size))) writeSync(descriptor, "\n");
    }
    this.#truncate = false;
    return fstatSync(descriptor).size;
  }

  write(bytes: Buffer): number {
    this.open();
    return this.append(bytes);
  }

  /** Writes to the file that `open` has just checked. */
  append(bytes: Buffer): number {
    const { descriptor } = this.#opened!;
    if (this.#torn) this.#mend(descriptor, this.#torn);
    const written = writeWaiting(descriptor, bytes);
    this.#noteTear(descriptor, bytes.subarray(0, written));
    return written;
  }

  /** The number of the file that is open, wherever that is by now. */
  get inode(): bigint {
    return this.#opened!.stats.ino;
  }

  /** The bytes of the file that is open, from a position to its end. */
  readFrom(position: number): Buffer {
    const { descriptor } = this.#opened!;
    const bytes = Buffer.allocUnsafe(Math.max(0, fstatSync(descriptor).size - position));
    return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, position));
  }

  /** A disk that fills up takes part of a line, whose rest comes with a later write. */
  #noteTear(descriptor: number, written: Buffer): void {
    const lineStart = written.lastIndexOf(lineFeed) + 1;
    if (lineStart === written.length || !this.#opened!.stats.isFile()) {
      this.#torn = undefined;
    } else {
      const earlier = lineStart === 0 && this.#torn ? [this.#torn.start] : [];
      const start = Buffer.concat([...earlier, written.subarray(lineStart)]);
      this.#torn = { start, size: fstatSync(descriptor).size };
    }
  }

  /** If room was made by emptying or removing the file, the line's start went with it. */
  #mend(descriptor: number, torn: TornLine): void {
    const { size } = fstatSync(descriptor);
    if (size === torn.size) return;
    const needsBreak = size > 0 && this.#endsMidLine(size);
    appendFileSync(descriptor, Buffer.concat([Buffer.from(needsBreak ? "\n" : ""), torn.start]));
    torn.size = fstatSync(descriptor).size;
  }

  close(): void {
    const opened = this.#opened;
    this.#opened = undefined;
    if (opened) closeSync(opened.descriptor);
  }

  /** Whether a crash left half a line, which must not spoil the next one. */
  #endsMidLine(size: number): boolean {
    let reader;
    try {
      reader = openSync(this.path, "r");
      const last = Buffer.alloc(1);
      readSync(reader, last, 0, 1, size - 1);
      if (last[0] === lineFeed) return false;
      // Another process may be in the middle of its write.
      pause(20);
      return fstatSync(reader).size === size;
    } catch {
      // A log may be writable and not readable.
      return false;
    } finally {
      if (reader !== undefined) closeSync(reader);
    }
  }
}
