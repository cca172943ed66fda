import type { Waypoints } from "../history/waypoints.js";
import { DictLog } from "./dict-log.js";

/** How much history to keep. What is past either limit may be dropped; a number means `entries`. */
export type Retention = number | { readonly entries?: number; readonly milliseconds?: number };

/** Where the kept history begins. */
interface Beginning {
  readonly position: number;
  /** How many entries lie before it, and the time of the first one after it, if there is one. */
  readonly count: number;
  readonly time: number | undefined;
}

/** Writes a log's checkpoints and drops its old history. Call its methods inside `log.run`. */
export class Upkeep {
  readonly #log: DictLog;
  readonly #limits: Exclude<Retention, number> | undefined;
  readonly #waypoints: Waypoints | undefined;
  /** On a small storage, the tail's size at which all history is dropped to make room. */
  readonly #roomLimit: number;
  #beginning: Beginning | undefined;
  #nextTrimCount = 0;
  #nextTrimTime = 0;

  /** `capacity` is about how many characters a small storage holds. */
  constructor(log: DictLog, retain?: Retention, waypoints?: Waypoints, capacity = Infinity) {
    this.#log = log;
    this.#limits = typeof retain === "number" ? { entries: retain } : retain;
    this.#waypoints = waypoints;
    this.#roomLimit = retain === undefined ? capacity / 16 : Infinity;
    if (!Object.values(this.#limits ?? {}).every((limit) => limit === undefined || limit >= 0)) {
      throw new RangeError("retain must be a number of entries, or { entries, milliseconds }.");
    }
  }

  /**
   * A checkpoint costs the state's size, so while the dict is open one waits until the tail is
   * twice that. At close a short tail is worth one too, since it makes the next open quick.
   */
  async perform(isClosing = false): Promise<void> {
    const log = this.#log;
    if (log.tailSize > this.#roomLimit) return this.compact();
    if (this.#roomLimit < Infinity) return;
    if (this.#limits) await this.#trim(this.#limits);
    const threshold = isClosing
      ? Math.max(2 ** 15, log.checkpointSize / 8)
      : Math.max(2 ** 18, log.checkpointSize * 2);
    if (log.tailSize <= threshold) return;
    const checkpoint = log.summarize();
    await log.stored.saveCheckpoint(checkpoint);
    await this.#waypoints?.add(checkpoint, log.replica.settled);
  }

  /** Drops all history. The summary holds the entries that a server has yet to confirm. */
  compact(): Promise<void> {
    return this.#dropUpTo(this.#log);
  }

  /** A trim rewrites the state and the history that stays, so it waits until as much can go. */
  async #trim({ entries = Infinity, milliseconds = Infinity }): Promise<void> {
    const log = this.#log;
    const { count } = log.replica.settled;
    const now = Date.now();
    if (count < this.#nextTrimCount && now < this.#nextTrimTime) return;
    // A history that cannot be dropped yet is not replayed again for every few entries.
    const slack = Math.max(entries, log.checkpointSize / 400, (log.position - log.start) / 16, 1);
    const beginning = await this.#findBeginning();
    // After a restart the counts begin anew.
    const kept = count < beginning.count ? log.position - log.start : count - beginning.count;
    const dueTime = (beginning.time ?? now) + milliseconds * 1.25;
    if (kept < entries + slack && now < dueTime) {
      this.#nextTrimCount = count + entries + slack - kept;
      this.#nextTrimTime = dueTime;
      return;
    }
    this.#nextTrimCount = count + slack;
    this.#nextTrimTime = now + milliseconds / 4;
    await this.#dropWhile(
      (reach) => reach.count <= count - entries || reach.time < now - milliseconds,
    );
  }

  /** Both numbers stand near the start of their text, which may be too long to parse for them. */
  async #findBeginning(): Promise<Beginning> {
    const log = this.#log;
    const { start: position, stored } = log;
    const known = this.#beginning;
    if (known?.position === position && known.time !== undefined) return known;
    const base = position > 0 ? await stored.readCheckpoint("base") : undefined;
    const { lines } = await log.read(position, 8);
    const numberIn = (text = "", key: string) => RegExp(`"${key}":(\\d+)`).exec(text)?.[1];
    const time = lines.map((line) => numberIn(line, "time")).find(Boolean);
    const count = Number(numberIn(base?.text, "count") ?? 0);
    this.#beginning = { position, count, time: time === undefined ? time : Number(time) };
    return this.#beginning;
  }

  async #dropWhile(isOld: (reach: { count: number; time: number }) => boolean): Promise<void> {
    // One line may hold many entries, so the cut is known only once a line too many has been taken.
    const scout = DictLog.forHistory(this.#log);
    let cut = 0;
    const mayDrop = () => {
      if (!isOld(scout.replica.settled)) return false;
      cut = scout.position;
      return true;
    };
    await scout.replay(mayDrop);
    mayDrop();
    if (cut <= scout.start + 1) return;
    const past = DictLog.forHistory(this.#log);
    await past.replay(() => past.position < cut);
    await this.#dropUpTo(past);
  }

  async #dropUpTo(source: DictLog): Promise<void> {
    const log = this.#log;
    const base = source.summarize();
    await log.stored.drop(base);
    // Storage keeps the lines that a follower has yet to see, so it is asked where the log starts.
    await log.read(0, 0);
    log.checkpointSize ||= base.text.length;
    await this.#waypoints?.clear();
  }
}
