// An outbox is a stored log of lines to send. The text of its latest checkpoint is the position
// that delivery has reached, so a log that starts later than that has lost the lines between.
import {
  outcomeOf,
  type Checkpoint,
  type LogExtent,
  type LogLock,
  type LogPage,
  type StoredLog,
} from "@daybook/core";
import { hashOf } from "../hash.js";
import { pause } from "../http/retry-loop.js";
import type { Waiting } from "./backlog.js";

/** Dropping may rewrite a file, so it waits for this many delivered lines, or for the last. */
const dropEvery = 1000;
/** A drop that fails may hold up appends meanwhile, so the next waits this long. */
const dropPause = 60_000;
/** Nothing announces that the sender has died, so the others ask for its lock this often. */
const lockInterval = 500;

/** The name carries the format's version, and a hash, since a URL may be a secret. */
export function nameOutbox(endpoint: string): string {
  return `daybook:outbox:1:${hashOf(endpoint)}`;
}

/** Stored lines that need no sending, from the position `from` up to `to`. */
interface Stretch {
  readonly id: string;
  readonly from: number;
  readonly to: number;
}

/** One handler's view of an outbox, which other tabs and processes may share. */
export class Outbox {
  readonly #log: StoredLog;
  readonly #maxLines: number;
  #logId = "";
  /** The position that delivery is known to have reached. */
  #cursor = 0;
  #appendedTo = Infinity;
  #lock: LogLock | undefined;
  #skipped: Stretch[] = [];
  #noDropsUntil = 0;

  constructor(log: StoredLog, maxLines: number) {
    this.#log = log;
    this.#maxLines = maxLines;
  }

  /** Gives a test of whether all that has been appended so far has been delivered. */
  mark(): () => boolean {
    const end = this.#appendedTo;
    return () => this.#cursor >= end;
  }

  /** Notes where an append through the log has left its end, and drops what is over the limit. */
  async appended({ id, start, end }: LogExtent): Promise<void> {
    this.#appendedTo = end;
    if (end - start <= this.#maxLines) return;
    const reached = await this.#readCursor();
    if (end - reached <= this.#maxLines) return;
    // A tenth goes at once, or else a full outbox would be rewritten for every record.
    const position = end - Math.ceil(this.#maxLines * 0.9);
    await this.#log.drop({ id, position, text: `${reached}` });
  }

  /** Has `peek` pass over lines that were delivered before they got here. In order of position. */
  skip(stretch: Stretch): void {
    this.#skipped.push(stretch);
  }

  /** The next lines, if there are any. They are empty while another tab or process sends. */
  async peek(limit: number): Promise<Waiting | undefined> {
    while (true) {
      this.#cursor = Math.max(this.#cursor, await this.#readCursor());
      const page = await this.#log.read(this.#cursor, limit);
      if (page.id !== this.#logId) {
        this.#logId = page.id;
        this.#cursor = 0;
        continue;
      }
      if (page.lines.length === 0) return undefined;

      const waiting = this.#toWaiting(page);
      if (!this.#lock || this.#lock.signal.aborted) {
        this.#lock = await this.#log.tryLock();
        // Whoever had the lock may have sent more meanwhile, so winning it means reading again.
        if (this.#lock) continue;
        await pause(lockInterval);
        return { ...waiting, lines: [], lost: 0 };
      }

      const { first, lines } = waiting;
      this.#skipped = this.#skipped.filter(({ id, to }) => id === page.id && to > first);
      const [skipped] = this.#skipped;
      if (!skipped) return waiting;
      if (skipped.from > first) return { ...waiting, lines: lines.slice(0, skipped.from - first) };
      // Dropped lines are told of with the next that is sent, whatever it is.
      if (waiting.lost > 0) return { ...waiting, lines: lines.slice(0, 1) };
      await waiting.settle(skipped.to - first);
    }
  }

  /** Lets another tab or process be the sender. */
  async release(): Promise<void> {
    const lock = this.#lock;
    this.#lock = undefined;
    await lock?.release();
  }

  #toWaiting(page: LogPage): Waiting {
    const first = Math.max(this.#cursor, page.start);
    const settle = (count: number) => this.#advance(page, first + count);
    return { lines: page.lines, first, lost: first - this.#cursor, settle };
  }

  async #advance({ id, start, end }: LogExtent, position: number): Promise<void> {
    this.#cursor = position;
    const reached = { id, position, text: `${position}` };
    const isDropDue = position >= Math.min(end, start + dropEvery);
    if (isDropDue && (await this.#tryDrop(reached))) return;
    await this.#log.saveCheckpoint(reached);
  }

  /** Delivered lines only take room. On Windows, they stay while any program has the file open. */
  async #tryDrop(base: Checkpoint): Promise<boolean> {
    if (performance.now() < this.#noDropsUntil) return false;
    try {
      await this.#log.drop(base);
      return true;
    } catch (error) {
      if (outcomeOf(error)) throw error;
      this.#noDropsUntil = performance.now() + dropPause;
      return false;
    }
  }

  async #readCursor(): Promise<number> {
    return Number((await this.#log.readCheckpoint("latest"))?.text ?? 0);
  }
}
