import {
  entriesOf,
  hashText,
  type Cursor,
  type DictLog,
  type Run,
  type Summary,
} from "@daybook/dict";
import { Refusal } from "../http/refusal.js";
import type { Pull } from "./messages.js";

/** A page is what one request must carry over a slow link before it times out. */
const pageSize = 2 ** 20;
const pageLines = 5000;
const recentSize = 2 ** 18;

export interface Page {
  readonly from: number;
  readonly cursor: Cursor;
  readonly end: number;
  /** Entries as they are stored, so that a reply needs no parsing. */
  readonly lines: readonly string[];
  readonly snapshot?: { readonly offset: number; readonly length: number; readonly text: string };
}

interface Base {
  readonly position: number;
  readonly last: number;
  readonly text: string;
}

/** Gives clients what follows their cursors, and notices a cursor from another history. */
export class LogReader {
  readonly #log: DictLog;
  /** The newest lines, which are all that a live client needs. */
  #recent: string[] = [];
  #recentStart = 0;
  #recentSize = 0;
  #base: Base | undefined;

  constructor(log: DictLog) {
    this.#log = log;
    log.onLine = (line) => this.#remember(line);
  }

  #remember(line: string): void {
    const { position } = this.#log;
    if (position !== this.#recentStart + this.#recent.length) {
      [this.#recent, this.#recentStart, this.#recentSize] = [[], position, 0];
    }
    if (this.#recentSize > 2 * recentSize) {
      let dropped = 0;
      while (this.#recentSize > recentSize) this.#recentSize -= this.#recent[dropped++]!.length;
      this.#recent.splice(0, dropped);
      this.#recentStart += dropped;
    }
    this.#recent.push(line);
    this.#recentSize += line.length;
  }

  /** Whether the log goes on from a cursor, as opposed to having been compacted past it. */
  async reaches(cursor: Cursor): Promise<boolean> {
    return (await this.#linesAfter(cursor, 0)) !== undefined;
  }

  async page({ cursor, snapshot }: Pull): Promise<Page> {
    const { id: epoch } = this.#log;
    const from = cursor.position;
    const found = await this.#linesAfter(cursor, pageLines);
    if (!found) {
      const { position, last, text } = await this.#readBase();
      const offset = snapshot?.position === position ? snapshot.offset : 0;
      return {
        from,
        cursor: { epoch, position, last },
        end: Math.max(position, this.#log.position),
        lines: [],
        snapshot: { offset, length: text.length, text: text.slice(offset, offset + pageSize) },
      };
    }
    let taken = 0;
    for (let size = 0; taken < found.length && size < pageSize;) size += found[taken++]!.length;
    const last = taken > 0 ? hashText(found[taken - 1]!) : cursor.last;
    return {
      from,
      cursor: { epoch, position: from + taken, last },
      end: this.#log.position,
      lines: found.slice(0, taken).flatMap(entryLines),
    };
  }

  /** Only lines that the replica has taken, and so found sound. Undefined if they were dropped. */
  async #linesAfter(cursor: Cursor, limit: number): Promise<readonly string[] | undefined> {
    const log = this.#log;
    const { epoch, position } = cursor;
    if (position > log.position || (epoch !== log.id && (epoch !== "" || position > 0))) {
      throw diverged();
    }
    const first = Math.max(position - 1, 0);
    const wanted = Math.min(position + limit, log.position) - first;
    const isRecent =
      first >= this.#recentStart && first + wanted <= this.#recentStart + this.#recent.length;
    const offset = first - this.#recentStart;
    const { start, lines } = isRecent
      ? { start: first, lines: this.#recent.slice(offset, offset + wanted) }
      : await log.read(first, wanted);
    if (start > position) return undefined;
    if (position === 0) return lines;
    if (start < position) {
      if (hashText(lines[0]!) !== cursor.last) throw diverged();
      // A line that fills a page of the storage's by itself leaves no room for the next.
      if (lines.length > 1 || wanted === 1) return lines.slice(1);
      const next = await log.read(position, wanted - 1);
      return next.start > position ? undefined : next.lines;
    }
    const base = await this.#readBase();
    if (base.position > position) return undefined;
    if (base.last !== cursor.last) throw diverged();
    return lines.slice(0, wanted - 1);
  }

  async #readBase(): Promise<Base> {
    const log = this.#log;
    if (this.#base && this.#base.position >= log.start) return this.#base;
    const checkpoint = await log.stored.readCheckpoint("base");
    if (checkpoint?.id !== log.id) throw new Error(`Dict "${log.name}" has lost its checkpoint.`);
    const { position, text } = checkpoint;
    return (this.#base = { position, text, last: (JSON.parse(text) as Summary).last });
  }
}

/** The protocol has entries alone, but the server's own process may have written runs of them. */
function entryLines(line: string): string | string[] {
  if (line.startsWith('{"format"')) return [];
  // The mark comes after the operations, and before one more field at most.
  if (!line.includes('"separate":true', line.length - 40)) return line;
  return entriesOf(JSON.parse(line) as Run).map((entry) => JSON.stringify(entry));
}

function diverged(): Refusal {
  return new Refusal(
    409,
    "diverged",
    "The server was wiped or restored, and lacks entries that it had confirmed. See dict.resync().",
  );
}
