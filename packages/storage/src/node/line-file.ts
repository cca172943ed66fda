import { constants } from "node:buffer";
import fs from "node:fs";
import { decodeLongText } from "@daybook/core";
import { ifPossible, unlessMissing } from "./system-errors.js";

export const newline = 0x0a;
const chunkSize = 256 * 1024;

/** `toString` is the quicker, but a checkpoint can have more bytes than it takes. */
export function decodeLines(bytes: Buffer): string {
  return bytes.length > constants.MAX_STRING_LENGTH ? decodeLongText(bytes) : bytes.toString();
}

/**
 * An open file's complete lines, as they were when it was opened. Writers only ever cut off what
 * follows the last line break, so the bytes before one are final, and reading them needs no lock.
 */
export class LineFile {
  readonly descriptor: number;
  readonly stats: fs.Stats;
  /** The offset after the last complete line: one past the end, if only its break is missing. */
  readonly complete: number;
  #closed = false;

  private constructor(descriptor: number) {
    this.descriptor = descriptor;
    this.stats = fs.fstatSync(descriptor);
    this.complete = this.#findCompleteLength();
  }

  static open(path: string, flags: string | number = "r"): LineFile | undefined {
    const descriptor = unlessMissing(() => fs.openSync(path, flags));
    if (descriptor === undefined) return undefined;
    try {
      return new LineFile(descriptor);
    } catch (error) {
      ifPossible(() => fs.closeSync(descriptor));
      throw error;
    }
  }

  /** Bytes of complete lines, with the last line's break even if the file lacks it. */
  bytes(from: number, to: number, bytes = Buffer.allocUnsafe(to - from)): Buffer {
    const stored = Math.max(Math.min(to, this.stats.size) - from, 0);
    if (this.#fill(bytes.subarray(0, stored), from) < stored) {
      throw new Error("Another program shortened a log file while it was being read.");
    }
    return bytes.fill(newline, stored);
  }

  /**
   * The same, a piece at a time, each valid only until the next. The pieces grow, so that stopping
   * early is cheap.
   */
  *chunks(from: number, to = this.complete): Generator<Buffer> {
    let buffer = Buffer.alloc(0);
    for (let size = 4096; from < to; from += size, size = Math.min(size * 4, chunkSize)) {
      const length = Math.min(size, to - from);
      if (buffer.length < length) buffer = Buffer.allocUnsafe(length);
      yield this.bytes(from, from + length, buffer.subarray(0, length));
    }
  }

  firstLine(): string {
    const pieces: Buffer[] = [];
    for (const chunk of this.chunks(0)) {
      const end = chunk.indexOf(newline);
      pieces.push(Buffer.from(end < 0 ? chunk : chunk.subarray(0, end)));
      if (end >= 0) break;
    }
    return decodeLines(Buffer.concat(pieces));
  }

  /** Whatever is there now, complete or not. */
  peek(from: number, to: number): Buffer {
    const bytes = Buffer.allocUnsafe(to - from);
    return bytes.subarray(0, this.#fill(bytes, from));
  }

  close(): void {
    if (!this.#closed) ifPossible(() => fs.closeSync(this.descriptor));
    this.#closed = true;
  }

  #fill(bytes: Buffer, from: number): number {
    let filled = 0;
    while (filled < bytes.length) {
      const read = fs.readSync(
        this.descriptor,
        bytes,
        filled,
        bytes.length - filled,
        from + filled,
      );
      if (read === 0) break;
      filled += read;
    }
    return filled;
  }

  #findCompleteLength(): number {
    const { size } = this.stats;
    let afterBreak = 0;
    for (let to = size, step = 64; to > 0 && !afterBreak; to -= step, step = chunkSize) {
      const from = Math.max(to - step, 0);
      const index = this.peek(from, to).lastIndexOf(newline);
      if (index >= 0) afterBreak = from + index + 1;
    }
    return afterBreak < size && isWholeJson(this.peek(afterBreak, size)) ? size + 1 : afterBreak;
  }
}

/** Some editors strip the final line break. No torn JSON object or array parses, so this is whole. */
function isWholeJson(tail: Buffer): boolean {
  if (!/[\]}]\r?$/.test(tail.toString("latin1", Math.max(tail.length - 2, 0)))) return false;
  return ifPossible(() => JSON.parse(tail.toString().trim()) as unknown) !== undefined;
}
