import {
  appendFileSync,
  closeSync,
  fstatSync,
  ftruncateSync,
  mkdirSync,
  openSync,
  readSync,
  statSync,
  writeSync,
  type Stats,
} from "node:fs";
import { dirname } from "node:path";
import { pause, writeWaiting, type Output } from "./descriptor.js";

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
  #truncate: boolean;
  #torn: TornLine | undefined;
  #opened: { readonly descriptor: number; readonly stats: Stats } | undefined;

  constructor(path: string, truncate = false) {
    this.path = path;
    this.#truncate = truncate;
  }

  /** The file's size, or undefined if what is open is not, or no longer, the file at the path. */
  currentSize(): number | undefined {
    if (!this.#opened) return undefined;
    const { ino, dev, size } = this.#opened.stats;
    try {
      const now = statSync(this.path, { throwIfNoEntry: false });
      return now?.ino === ino && now.dev === dev ? now.size : undefined;
    } catch (error) {
      // A process that has given up its privileges can still write to what it opened before.
      return (error as NodeJS.ErrnoException).code === "EACCES" ? size : undefined;
    }
  }

  /** Makes sure that the file at the path is open, and returns its size. */
  open(): number {
    const size = this.currentSize();
    if (size !== undefined) return size;
    this.close();
    mkdirSync(dirname(this.path), { recursive: true });
    const descriptor = openSync(this.path, "a");
    const stats = fstatSync(descriptor);
    this.#opened = { descriptor, stats };
    if (stats.isFile() && stats.size > 0) {
      if (this.#truncate) ftruncateSync(descriptor);
      else if (this.#endsMidLine(stats.size)) writeSync(descriptor, "\n");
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

  /** A disk that fills up takes part of a line, whose rest comes with a later write. */
  #noteTear(descriptor: number, written: Buffer): void {
    const lineStart = written.lastIndexOf(10) + 1;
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
      if (last[0] === 10) return false;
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
