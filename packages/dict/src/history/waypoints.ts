import type { Checkpoint, LogStorage, StoredLog } from "@daybook/core";
import type { DictLog } from "../log/dict-log.js";
import { reservedPrefix } from "../names.js";

/** What a waypoint covers. */
export interface Reach {
  readonly count: number;
  readonly time: number;
}

interface Signpost extends Reach {
  /** In the dict's log, and in the log of waypoints. */
  readonly position: number;
  readonly slot: number;
}

/** @keepNames It is stored. */
interface Index {
  /** The dict's log, and its last restart, since which its counts have been rising. */
  readonly era: string;
  readonly signposts: readonly Signpost[];
}

/** Entries between two waypoints: so many that together they take less room than the history. */
export function waypointSpacing(stateSize: number): number {
  return Math.max(2000, stateSize / 50);
}

export function eraOf({ id, replica }: DictLog): string {
  return JSON.stringify([id, replica.link && (replica.link.restart ?? "unknown")]);
}

/**
 * Checkpoints along a dict's history, from which a look into the past can start. They only save time,
 * so any may be lost. They are the lines of a log beside the dict's, whose checkpoint lists them.
 */
export class Waypoints {
  readonly #storage: LogStorage;
  readonly #log: DictLog;
  readonly #name: string;
  readonly #isReadOnly: boolean;

  constructor(storage: LogStorage, log: DictLog, isReadOnly = false) {
    this.#storage = storage;
    this.#log = log;
    this.#name = `${reservedPrefix}waypoints:${log.name}`;
    this.#isReadOnly = isReadOnly;
  }

  /** The latest that is early enough. */
  find(isEarlyEnough: (reach: Reach) => boolean): Promise<Checkpoint | undefined> {
    return this.#using(async (stored) => {
      const found = (await this.#readIndex(stored))?.findLast(isEarlyEnough);
      const [text] = found ? (await stored.read(found.slot, 1)).lines : [];
      return found && text ? { ...found, id: this.#log.id, text } : undefined;
    });
  }

  /** Keeps one, unless another lies near it. */
  async add({ position, text }: Checkpoint, { count, time }: Reach): Promise<void> {
    const spacing = waypointSpacing(text.length);
    if (this.#isReadOnly || count < spacing) return;
    await this.#using(async (stored) => {
      let known = await this.#readIndex(stored);
      if (!known) await this.clear();
      known ??= [];
      if (known.some((other) => Math.abs(other.count - count) < spacing)) return;
      const { id, end } = (await stored.append([text]))!;
      const signposts = [...known, { position, count, time, slot: end - 1 }];
      signposts.sort((left, right) => left.position - right.position);
      const index: Index = { era: eraOf(this.#log), signposts };
      await stored.saveCheckpoint({ id, position: end, text: JSON.stringify(index) });
    });
  }

  /** Call when history is dropped: they hold what was deleted, too. */
  async clear(): Promise<void> {
    const exists = await this.#using(async (stored) => (await stored.read(0, 0)).id !== "");
    if (exists) await this.#storage.remove(this.#name);
  }

  /** Undefined if they are of another history, or of one that has been dropped. */
  async #readIndex(stored: StoredLog): Promise<readonly Signpost[] | undefined> {
    const checkpoint = await stored.readCheckpoint("latest");
    const index = checkpoint && (JSON.parse(checkpoint.text) as Index);
    if (index?.era !== eraOf(this.#log)) return undefined;
    return index.signposts[0]!.position < this.#log.start ? undefined : index.signposts;
  }

  async #using<Result>(work: (stored: StoredLog) => Promise<Result>): Promise<Result | undefined> {
    const stored = this.#storage.open(this.#name);
    try {
      return await work(stored);
    } catch {
      // The dict's own log has all that they do, and reports a fault of the storage.
      return undefined;
    } finally {
      await stored.close().catch(() => {});
    }
  }
}
