import { entriesOf, hashText, type Cursor, type Run } from "@daybook/replica";
import { isSameCursor, type Part } from "@daybook/sync/protocol";
import type { LogHandle } from "@daybook/dict";
import type { Pull } from "../messages.js";
import { DownloadCache } from "./download-cache.js";
import { Snapshots, type Snapshot } from "./snapshots.js";
import { StoredLines } from "./stored-lines.js";

const largestPage = 2 ** 20;
const smallestPage = 2 ** 10;
const pageLines = 5000;

export interface Page {
  readonly from: number;
  readonly cursor: Cursor;
  readonly end: number;
  /** Entries as they are stored, so that a reply needs no parsing. */
  readonly lines: readonly string[];
  readonly snapshot?: Part & { readonly tag: number };
  readonly part?: Part;
}

/** A line that goes in parts, as the text of a list of entries. */
interface LongLine {
  readonly after: Cursor;
  readonly cursor: Cursor;
  readonly text: string;
}

/** Gives clients what follows their cursors, in pages of the size that their links can carry. */
export class LogReader {
  readonly #log: LogHandle;
  readonly #snapshots: Snapshots;
  readonly #lines: StoredLines;
  readonly #longLines = new DownloadCache<LongLine>(2);

  constructor(log: LogHandle, report: (error: unknown) => void) {
    this.#log = log;
    this.#snapshots = new Snapshots(log);
    this.#lines = new StoredLines(log, this.#snapshots, report);
  }

  /** Call with each line that the log takes. */
  note(line: string): void {
    this.#lines.note(line);
    this.#snapshots.note(line);
  }

  end(): Promise<Cursor> {
    return this.#lines.end();
  }

  /** Whether the log goes on from a cursor, as opposed to having been compacted past it. */
  async reaches(cursor: Cursor): Promise<boolean> {
    return (await this.#lines.after(cursor, 0)) !== undefined;
  }

  /** `briefLines` are sent in place of the lines at their positions. */
  async page(request: Pull, briefLines?: ReadonlyMap<number, string>): Promise<Page> {
    const { cursor, history, part, snapshot } = request;
    const long = part
      ? this.#longLines.find(({ after }) => isSameCursor(after, cursor))
      : undefined;
    if (long) return this.#partOfLine(long, request);
    const isLean = history === false && cursor.position === 0 && this.#log.position > 0;
    const found = await this.#lines.after(cursor, isLean || snapshot ? 0 : pageLines);
    const resumed = await this.#snapshots.resumed(request);
    if (resumed) return this.#partOfSnapshot(resumed, request, snapshot!.offset);
    if (isLean) return this.#partOfSnapshot(await this.#snapshots.current(0, true), request);
    if (found && snapshot) return this.page({ ...request, snapshot: undefined }, briefLines);
    if (found) return this.#pageOfLines(found, request, briefLines);
    const whole =
      cursor.position < this.#log.start
        ? await this.#snapshots.base()
        : await this.#snapshots.current(cursor.position, false);
    return this.#partOfSnapshot(whole, request);
  }

  /** The lines after a cursor, if they are all at hand and hold no more than `size` characters. */
  async shortPage(cursor: Cursor, size: number): Promise<Page | undefined> {
    if (this.#log.position - cursor.position > pageLines) return undefined;
    const found = await this.#lines.after(cursor, pageLines);
    if (!found || found.reduce((sum, line) => sum + line.length, 0) > size) return undefined;
    return this.#pageOfLines(found, { cursor });
  }

  clear(): void {
    this.#snapshots.clear();
    this.#longLines.clear();
  }

  #pageOfLines(
    found: readonly string[],
    request: Pull,
    briefLines?: ReadonlyMap<number, string>,
  ): Page {
    const { position: from, last } = request.cursor;
    const cursorAfter = (count: number): Cursor => ({
      epoch: this.#log.id,
      position: from + count,
      last: count > 0 ? hashText(found[count - 1]!) : last,
    });
    const lines: string[] = [];
    let room = pageSizeFor(request);
    for (const stored of found) {
      const line = briefLines?.get(from + lines.length) ?? stored;
      room -= line.length;
      if (room < 0 && lines.length > 0) break;
      lines.push(line);
    }
    const cursor = cursorAfter(lines.length);
    const entries = lines.flatMap(entryLines);
    // A released client names no limit, and takes a line only whole.
    if (
      request.limit !== undefined &&
      lines.length === 1 &&
      lines[0]!.length > pageSizeFor(request)
    ) {
      const long = { after: request.cursor, cursor, text: `[${entries.join()}]` };
      return this.#partOfLine(this.#longLines.put(long), request);
    }
    return { from, cursor, end: this.#log.position, lines: entries };
  }

  #partOfLine({ cursor, text }: LongLine, request: Pull): Page {
    return { ...this.#emptyPage(cursor, request), part: partOf(text, request.part ?? 0, request) };
  }

  #partOfSnapshot({ cursor, text, tag }: Snapshot, request: Pull, offset = 0): Page {
    return {
      ...this.#emptyPage(cursor, request),
      snapshot: { ...partOf(text, offset, request), tag },
    };
  }

  #emptyPage(cursor: Cursor, request: Pull): Page {
    const end = Math.max(cursor.position, this.#log.position);
    return { from: request.cursor.position, cursor, end, lines: [] };
  }
}

function pageSizeFor({ limit = largestPage }: Pull): number {
  return Math.min(Math.max(Math.floor(limit), smallestPage), largestPage);
}

function partOf(whole: string, offset: number, request: Pull): Part {
  return { offset, length: whole.length, text: whole.slice(offset, offset + pageSizeFor(request)) };
}

/** The protocol has entries alone, but the server's own process may have written runs of them. */
function entryLines(line: string): string | string[] {
  if (line.startsWith('{"format"')) return [];
  // The mark comes after the operations, and before one more field at most.
  if (!line.includes('"separate":true', line.length - 40)) return line;
  return entriesOf(JSON.parse(line) as Run).map((entry) => JSON.stringify(entry));
}
