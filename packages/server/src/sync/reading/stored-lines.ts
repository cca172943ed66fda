import { hashText, isEntry, type Cursor } from "@daybook/replica";
import type { LogHandle } from "@daybook/dict";
import { Refusal } from "../../http/refusal.js";
import type { Snapshots } from "./snapshots.js";

const recentSize = 2 ** 18;

/** The sound lines that follow a cursor. It notices a cursor from another history. */
export class StoredLines {
  readonly #log: LogHandle;
  readonly #snapshots: Snapshots;
  readonly #report: (error: unknown) => void;
  /** The newest lines, which are all that a live client needs. */
  #recent: string[] = [];
  #recentStart = 0;
  #recentSize = 0;
  /** The replica has taken the lines from here on. A checkpoint stood in for those before. */
  #takenFrom = Infinity;
  /** The lines before this have been found sound too. */
  #checkedUpTo = 0;
  readonly #reportedDamage = new Set<number>();
  #end: Cursor | undefined;

  constructor(log: LogHandle, snapshots: Snapshots, report: (error: unknown) => void) {
    this.#log = log;
    this.#snapshots = snapshots;
    this.#report = report;
  }

  /** Call with each line that the log takes. */
  note(line: string): void {
    const { position } = this.#log;
    if (this.#takenFrom === Infinity || position !== this.#recentStart + this.#recent.length) {
      this.#recent = [];
      this.#recentStart = position;
      this.#recentSize = 0;
      this.#takenFrom = position;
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

  /** The cursor of a client that has everything. */
  async end(): Promise<Cursor> {
    const { id: epoch, position } = this.#log;
    if (position === 0) return { epoch, position, last: 0 };
    if (this.#end?.position === position) return this.#end;
    const { start, lines } = await this.#read(position - 1, 1);
    if (start >= position) return this.#snapshots.baseCursor();
    this.#end = { epoch, position, last: hashText(lines[0]!) };
    return this.#end;
  }

  /** Up to `limit` lines. Undefined if only a snapshot can follow: they were dropped, or damaged. */
  async after(cursor: Cursor, limit: number): Promise<readonly string[] | undefined> {
    const log = this.#log;
    const { epoch, position } = cursor;
    if (position > log.position || (epoch !== log.id && (epoch !== "" || position > 0))) {
      throw diverged();
    }
    // The recent lines may reach back past `retain`, but a new client is not to get dropped history.
    if (position === 0 && log.start > 0) return undefined;
    const isAtEnd = position === log.position || limit === 0;
    if (isAtEnd && position === this.#end?.position && cursor.last === this.#end.last) return [];
    const first = Math.max(position - 1, 0);
    const wanted = Math.min(position + limit, log.position) - first;
    const { start, lines } = await this.#read(first, wanted);
    if (start > position || !this.#areSound(start, lines)) return undefined;
    if (position === 0) return lines;
    if (start < position) {
      if (hashText(lines[0]!) !== cursor.last) throw diverged();
      // A line that fills a page of the storage's by itself leaves no room for the next.
      if (lines.length > 1 || wanted === 1) return lines.slice(1);
      const next = await log.read(position, wanted - 1);
      return next.start > position || !this.#areSound(position, next.lines)
        ? undefined
        : next.lines;
    }
    const base = await this.#snapshots.baseCursor();
    if (base.position > position) return undefined;
    if (base.last !== cursor.last) throw diverged();
    return lines.slice(0, wanted - 1);
  }

  /** `start` is the position of the first line given, which is past `first` if that was dropped. */
  async #read(first: number, count: number): Promise<{ start: number; lines: readonly string[] }> {
    const offset = first - this.#recentStart;
    if (offset >= 0 && offset + count <= this.#recent.length) {
      return { start: first, lines: this.#recent.slice(offset, offset + count) };
    }
    const { start, lines } = await this.#log.read(first, count);
    return { start: Math.max(start, first), lines };
  }

  #areSound(start: number, lines: readonly string[]): boolean {
    const end = Math.min(start + lines.length, this.#takenFrom);
    for (let position = Math.max(start, this.#checkedUpTo); position < end; position++) {
      if (isSound(lines[position - start]!)) continue;
      this.#reportDamage(position);
      return false;
    }
    if (start <= Math.max(this.#checkedUpTo, this.#log.start)) {
      this.#checkedUpTo = Math.max(this.#checkedUpTo, end);
    }
    return true;
  }

  #reportDamage(position: number): void {
    if (this.#reportedDamage.has(position)) return;
    this.#reportedDamage.add(position);
    const { name, stored } = this.#log;
    const place = stored.locate?.(position) ?? `line ${position + 1} of its log`;
    const message = `Dict "${name}" is damaged at ${place}. Its state is whole, and clients get that in place of its history. \`daybook dict repair\` removes the damage.`;
    this.#report(new Error(message));
  }
}

function isSound(line: string): boolean {
  try {
    const json = JSON.parse(line) as unknown;
    return isEntry(json) || line.startsWith('{"format"');
  } catch {
    return false;
  }
}

function diverged(): Refusal {
  return new Refusal(
    409,
    "diverged",
    "The server was wiped or restored, and lacks entries that it had confirmed. See dict.resync().",
  );
}
