import { DictLog } from "./dict-log.js";

/** How much history to keep. What is past either limit may be dropped; a number means `entries`. */
export type Retention = number | { readonly entries?: number; readonly milliseconds?: number };

/** Writes a log's checkpoints and drops its old history. Call its methods inside `log.run`. */
export class Upkeep {
  readonly #log: DictLog;
  readonly #limits: Exclude<Retention, number> | undefined;
  /** On a small storage, the tail's size at which all history is dropped to make room. */
  readonly #roomLimit: number;
  #nextTrimCount = 0;
  #nextTrimTime = 0;

  constructor(log: DictLog, retain: Retention | undefined, capacity = Infinity) {
    this.#log = log;
    this.#limits = typeof retain === "number" ? { entries: retain } : retain;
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
    if (log.tailSize > threshold) await log.stored.saveCheckpoint(await log.summarize());
  }

  /** Drops all history. The summary holds the entries that a server has yet to confirm. */
  async compact(): Promise<void> {
    await drop(this.#log, this.#log);
  }

  async #trim({ entries = Infinity, milliseconds = Infinity }): Promise<void> {
    const log = this.#log;
    const { count } = log.replica;
    const now = Date.now();
    if (count < this.#nextTrimCount && now < this.#nextTrimTime) return;
    // A trim costs the state's size too, so a large dict lets more entries gather between two.
    this.#nextTrimCount = count + Math.max(entries, log.checkpointSize / 400, 1);
    this.#nextTrimTime = now + milliseconds / 2;

    // One line may hold many entries, so the cut is known only once a line too many has been taken.
    const scout = new DictLog(log.name, log.stored);
    let cut = 0;
    const mayDrop = () => {
      const isOld =
        scout.replica.count <= count - entries || scout.replica.time < now - milliseconds;
      if (isOld) cut = scout.position;
      return isOld;
    };
    await scout.replay(mayDrop);
    mayDrop();
    if (cut <= scout.start + 1) return;
    const past = new DictLog(log.name, log.stored);
    await past.replay(() => past.position < cut);
    await drop(log, past);
  }
}

async function drop(log: DictLog, upTo: DictLog): Promise<void> {
  const base = await upTo.summarize();
  await log.stored.drop(base);
  log.start = Math.max(log.start, base.position);
  log.checkpointSize ||= base.text.length;
}
