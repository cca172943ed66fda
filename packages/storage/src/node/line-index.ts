import { countWhile, type LogExtent } from "@daybook/core";
import { pageSize } from "../rules.js";
import type { FileHeader } from "./file-header.js";
import { decodeLines, newline, type LineFile } from "./line-file.js";

/** Where a position is: the byte offset, and the number of the file's lines that precede it. */
export interface Mark {
  readonly position: number;
  readonly offset: number;
  readonly line: number;
}

const markSpacing = 16 * 1024;
const seamLength = 256;
const carriageReturn = 0x0d;

/** Maps the positions of one log file to byte offsets. Blank lines have no position. */
export class LineIndex implements LogExtent {
  readonly id: string;
  readonly start: number;
  /** The position up to which this handle has seen the file reach the disk. */
  durable: number;
  /** Whether this handle has seen the file's name reach the disk. */
  named = false;
  readonly #inode: number;
  readonly #marks: Mark[];
  #last: Mark;
  /** The bytes before `#last`. If they change, somebody has edited the file. */
  #seam: Buffer = Buffer.alloc(0);

  constructor(file: LineFile, { id, start }: FileHeader, known: readonly Mark[] = []) {
    this.id = id;
    this.start = start;
    // A checkpoint is saved only after its lines are durable, so opening from one needs no sync.
    this.durable = known.at(-1)?.position ?? start;
    this.#inode = file.stats.ino;
    // The header counts as the line before the first, so a long one is skipped only on demand.
    this.#marks = [{ position: start - 1, offset: 0, line: 0 }, ...known];
    this.#last = this.#marks.at(-1)!;
  }

  get end(): number {
    return this.#last.position;
  }

  describes(file: LineFile, { id, start }: FileHeader): boolean {
    const sameFile = id === this.id && start === this.start && file.stats.ino === this.#inode;
    return (
      sameFile && this.#last.offset <= file.complete && this.#seam.equals(this.#readSeam(file))
    );
  }

  catchUp(file: LineFile): void {
    if (this.#last.offset === file.complete && this.#seam.length > 0) return;
    const last = this.#walk(file, this.#last, Infinity);
    this.#seam = this.#readSeam(file, last);
    this.#last = last;
  }

  /** The mark of a position from `start` to `end`. */
  seek(file: LineFile, position: number): Mark {
    if (position >= this.end) return this.#last;
    return this.#walk(file, this.#marks[this.#indexBefore(position)]!, position);
  }

  /** One page of the lines from `from` up to `to`. */
  lines(file: LineFile, from: number, to: number): string[] {
    if (from >= to) return [];
    const first = this.seek(file, from).offset;
    const bound = Math.max(first + pageSize, this.seek(file, from + 1).offset);
    const bytes = file.bytes(first, Math.min(bound, this.seek(file, to).offset));
    const text = decodeLines(bytes.subarray(0, bytes.lastIndexOf(newline)));
    let lines = text.split("\n");
    if (text.includes("\r")) lines = lines.map((line) => line.replace(/\r$/, ""));
    return lines.includes("") ? lines.filter(Boolean) : lines;
  }

  /** A few marks up to `last`, sparser with age: a read then costs about its distance from there. */
  marksUpTo(last: Mark): Mark[] {
    const kept = [last];
    let distance = markSpacing;
    for (let index = this.#indexBefore(last.position); index > 0; index--) {
      const mark = this.#marks[index]!;
      if (last.offset - mark.offset < distance) continue;
      kept.unshift(mark);
      distance = (last.offset - mark.offset) * 2;
    }
    return kept;
  }

  #readSeam(file: LineFile, { offset } = this.#last): Buffer {
    return file.bytes(Math.max(offset - seamLength, 0), offset);
  }

  #indexBefore(position: number): number {
    return countWhile(
      this.#marks.length - 1,
      (index) => this.#marks[index + 1]!.position <= position,
    );
  }

  /** Counts lines from a mark to a position or the file's end, leaving marks on the way. */
  #walk(file: LineFile, from: Mark, target: number): Mark {
    if (from.position === target) return from;
    let { position, offset, line } = from;
    let index = this.#indexBefore(position);
    let nextMark = this.#marks[index]!.offset + markSpacing;
    let chunkStart = offset;
    let lineStart = offset;
    let linesSeen = line;

    for (const chunk of file.chunks(offset)) {
      for (let at = chunk.indexOf(newline); at >= 0; at = chunk.indexOf(newline, at + 1)) {
        const length = chunkStart + at - lineStart;
        const blank =
          length === 0 ||
          (length === 1 && file.bytes(lineStart, lineStart + 1)[0] === carriageReturn);
        lineStart += length + 1;
        linesSeen++;
        if (blank) continue;
        position++;
        offset = lineStart;
        line = linesSeen;
        if (offset >= nextMark) {
          index++;
          this.#marks.splice(index, 0, { position, offset, line });
          nextMark = offset + markSpacing;
        }
        if (position === target) return { position, offset, line };
      }
      chunkStart += chunk.length;
    }
    return { position, offset, line };
  }
}
