import { buildLongText, type Checkpoint } from "@daybook/core";
import { hashText, isRestoredWriter, type Cursor, type Summary } from "@daybook/replica";
import type { LogHandle } from "@daybook/dict";
import type { Pull } from "../messages.js";
import { DownloadCache } from "./download-cache.js";

/** A summary of the log up to a cursor, as a client gets it. */
export interface Snapshot {
  readonly cursor: Cursor;
  readonly text: string;
  /** The hash of the text. */
  readonly tag: number;
  /** Whether it is for a new device that wants no history, and so has nothing to undo. */
  readonly isLean: boolean;
  /** How many characters the log had taken when it was made, if it was of the current state. */
  readonly takenSize?: number;
}

/** A shorter one is made afresh for each client. A longer one is shared, between servers too. */
const sharedSize = 2 ** 18;
/** A shared one serves until the lines after it come to this share of its size. */
const staleShare = 1 / 8;

/** Makes snapshots, and keeps those that are being downloaded, however the log moves on meanwhile. */
export class Snapshots {
  readonly #log: LogHandle;
  readonly #cache = new DownloadCache<Snapshot>(3);
  #baseCursor: Cursor | undefined;
  #takenSize = 0;

  constructor(log: LogHandle) {
    this.#log = log;
  }

  /** Call with each line that the log takes. */
  note(line: string): void {
    this.#takenSize += line.length;
  }

  /** Where the kept history starts. */
  async baseCursor(): Promise<Cursor> {
    const known = this.#baseCursor;
    return known && known.position >= this.#log.start ? known : (await this.base()).cursor;
  }

  /** The state that the kept history starts from. */
  base(): Promise<Snapshot> {
    // In the queue, so that clients who ask together share one.
    return this.#log.run(async () => {
      const log = this.#log;
      const position = this.#baseCursor?.position ?? -1;
      const kept = position >= log.start && this.#kept(position, false);
      if (kept) return kept;
      const checkpoint = await log.stored.readCheckpoint("base");
      if (checkpoint?.id !== log.id) throw new Error(`Dict "${log.name}" has lost its checkpoint.`);
      const snapshot = this.#cacheCheckpoint(checkpoint, false);
      this.#baseCursor = snapshot.cursor;
      return snapshot;
    });
  }

  /** The current state, or one not long before it. It is past `after` in any case. */
  current(after: number, isLean: boolean): Promise<Snapshot> {
    const log = this.#log;
    return log.run(async () => {
      const isFresh = ({ cursor, text, takenSize = -Infinity }: Snapshot) =>
        cursor.position === log.position ||
        (text.length > sharedSize &&
          cursor.position >= Math.max(log.start, after + 1) &&
          this.#takenSize - takenSize < text.length * staleShare);
      const kept = this.#cache.find((snapshot) => snapshot.isLean === isLean && isFresh(snapshot));
      if (kept) return kept;
      const summary = log.replica.summarize();
      const snapshot = { ...this.#make(summary, log.position, isLean), takenSize: this.#takenSize };
      // Another server, asked for the next part, finds it there.
      if (snapshot.text.length > sharedSize) await log.stored.saveCheckpoint(log.summarize());
      return this.#cache.put(snapshot);
    });
  }

  /** The one of which a client has some parts, if it can still be had. */
  async resumed({ snapshot: wanted, cursor, history }: Pull): Promise<Snapshot | undefined> {
    if (!wanted || wanted.position <= cursor.position) return undefined;
    const isLean = history === false;
    const found =
      this.#kept(wanted.position, isLean) ?? (await this.#stored(wanted.position, isLean));
    return found && (wanted.tag ?? found.tag) === found.tag ? found : undefined;
  }

  clear(): void {
    this.#cache.clear();
  }

  #kept(position: number, isLean: boolean): Snapshot | undefined {
    return this.#cache.find((kept) => kept.cursor.position === position && kept.isLean === isLean);
  }

  #stored(position: number, isLean: boolean): Promise<Snapshot | undefined> {
    const log = this.#log;
    return log.run(async () => {
      const checkpoint = await log.stored.readCheckpoint(position > log.start ? "latest" : "base");
      const isWanted = checkpoint?.id === log.id && checkpoint.position === position;
      return isWanted ? this.#cacheCheckpoint(checkpoint, isLean) : undefined;
    });
  }

  #cacheCheckpoint({ position, text }: Checkpoint, isLean: boolean): Snapshot {
    return this.#cache.put(this.#make(JSON.parse(text) as Summary, position, isLean));
  }

  #make(summary: Summary, position: number, isLean: boolean): Snapshot {
    const forUndo = isLean ? { reversals: undefined } : {};
    // Who owns which writer, and the conflicts of the server's own process, are no client's affair.
    // Who has restored a writer's entries is: the client must know whose word it has for that.
    const restorers = summary.origins?.filter(([writer]) => isRestoredWriter(writer));
    const shown = {
      ...summary,
      origins: restorers?.length ? restorers : undefined,
      conflicts: undefined,
      ...forUndo,
    };
    const text = buildLongText(
      `Cannot make a snapshot of dict "${this.#log.name}"`,
      "Delete from it, and lower limits.dictBytes.",
      () => JSON.stringify(shown),
    );
    const cursor = { epoch: this.#log.id, position, last: summary.last };
    return { cursor, text, tag: hashText(text), isLean };
  }
}
