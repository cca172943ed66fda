import {
  outcomeOf,
  withDeadlines,
  type LogExtent,
  type LogStorage,
  type StoredLog,
} from "@daybook/core";
import { pause } from "../http/retry-loop.js";
import { Backlog, type Waiting } from "./backlog.js";
import { Outbox } from "./outbox.js";

export interface WaitingRoomOptions {
  readonly storage: LogStorage | undefined;
  readonly name: string;
  readonly maxRecords: number;
  /** The lines that tell the endpoint of so many dropped records. */
  readonly notice: (dropped: number) => string[];
  /** Told of the first failure in each run of them. */
  readonly onStorageFailure: (error: unknown) => void;
  /** Called whenever there may be something new to send. */
  readonly onReady: () => void;
}

/**
 * - `working`: lines go from the backlog into the outbox, and are sent from there.
 * - `failing`: the storage has refused a call, and taken no lines since. What it holds is sent
 *   first, and then the backlog.
 * - `stalled`: a call is overdue. The storage is asked nothing, and the backlog is sent.
 */
type Health = "working" | "failing" | "stalled";

/** Lines that went into the outbox, and may have been sent from memory as well. */
interface Copy {
  readonly id: string;
  readonly position: number;
  /** The first one's number in the backlog. */
  readonly first: number;
  readonly count: number;
}

/** How long a record is held up by storage that does not answer. */
const storagePatience = 5000;
/** An overdue call may never end, so after this long the storage is tried again regardless. */
const longestStall = 60_000;
const retryInterval = 10_000;

/** Where lines wait: in an outbox while there is one that works, and otherwise in memory. */
export class WaitingRoom {
  readonly backlog = new Backlog();
  readonly log: StoredLog | undefined;
  readonly #options: WaitingRoomOptions;
  readonly #outbox: Outbox | undefined;
  readonly #closing = new AbortController();
  #health: Health = "working";
  #isRetryDue = false;
  #lastSave = Promise.resolve();
  /** A save that has not begun, and so can still take more lines. */
  #nextSave: Promise<void> | undefined;
  /** The number after the last line that was delivered straight from the backlog. */
  #sentFromMemory = 0;
  #copies: Copy[] = [];

  constructor(options: WaitingRoomOptions) {
    const { storage, name, maxRecords, onReady } = options;
    this.#options = options;
    this.log = storage && withDeadlines(storage.open(name), storagePatience);
    this.#outbox = this.log && new Outbox(this.log, maxRecords);
    const unwatch = this.log?.watch(onReady);
    this.#closing.signal.addEventListener("abort", () => unwatch?.());
  }

  get #sendsFromMemory(): boolean {
    return !this.#outbox || this.#health !== "working";
  }

  add(line: string): void {
    // An outbox keeps its own count of what it drops, which outlives this page or process.
    this.backlog.add(line, this.#sendsFromMemory ? this.#options.maxRecords : Infinity);
    // Failed storage is not offered a growing backlog again for every record.
    if (this.#health !== "working" && this.backlog.length > 1) this.#options.onReady();
    else void this.save();
  }

  /** Moves the backlog into the outbox. Calls in one turn, or during one write, share a write. */
  save(): Promise<void> {
    if (!this.#nextSave) {
      this.#lastSave = this.#lastSave.then(async () => {
        this.#nextSave = undefined;
        await this.#use(() => this.#moveBacklog());
        this.#options.onReady();
      });
      this.#nextSave = this.#lastSave;
    }
    return this.#nextSave;
  }

  /** Gives failed storage another chance at the backlog. */
  retrySaving(): void {
    if (this.#health === "failing") void this.save();
  }

  /** The next lines to send, if any. Call it only once the last ones are settled or given back. */
  async next(limit: number): Promise<Waiting | undefined> {
    this.#skipCopies();
    const stored = await this.#use((outbox) => outbox.peek(limit));
    // Lines that arrived during the look must be skipped before any of them is sent.
    if (this.#copies.length > 0) return this.next(limit);
    if (stored) {
      const settle = (count: number) => this.#guard(async () => stored.settle(count));
      return { ...stored, settle };
    }
    if (!this.#sendsFromMemory || this.backlog.length === 0) return undefined;
    const held = this.backlog.peek(limit);
    const settle = (count: number) => {
      this.#sentFromMemory = held.first + count;
      return held.settle(count);
    };
    return { ...held, settle };
  }

  /** Gives a test of whether all that is in the outbox now has been delivered. */
  mark(): () => boolean {
    return this.#outbox?.mark() ?? (() => true);
  }

  /** There is nothing to send, so another tab or process may be the sender. */
  async rest(): Promise<void> {
    await this.#guard(async () => this.#outbox?.release());
  }

  async close(): Promise<void> {
    this.#closing.abort();
    const closed = this.#guard(async () => this.log?.close());
    if (this.#health !== "stalled") await closed;
  }

  async #moveBacklog(): Promise<void> {
    const held = this.backlog.peek();
    if (held.lines.length === 0) return;
    // The notice goes last, where a full outbox does not drop it first.
    const lines = [...held.lines, ...this.#options.notice(held.lost)];
    const arrive = (extent: LogExtent | undefined) => this.#arrive(held, lines.length, extent!);
    const extent = await this.log!.append(lines).catch((error: unknown) => {
      const arrival = outcomeOf<LogExtent>(error)?.then(arrive);
      arrival?.catch(() => {});
      throw error;
    });
    await arrive(extent);
  }

  /** The held lines are now the first of the last `appended` lines of the outbox. */
  #arrive(held: Waiting, appended: number, extent: LogExtent): Promise<void> {
    const count = held.lines.length;
    if (this.#sendsFromMemory) {
      const position = extent.end - appended;
      this.#copies.push({ id: extent.id, position, first: held.first, count });
    }
    this.#health = "working";
    void held.settle(count);
    return this.#outbox!.appended(extent);
  }

  /** No batch is under way here, so it is known for good which copies have been delivered. */
  #skipCopies(): void {
    for (const { id, position, first, count } of this.#copies.splice(0)) {
      const sent = Math.min(this.#sentFromMemory - first, count);
      if (sent > 0) this.#outbox!.skip({ id, from: position, to: position + sent });
    }
  }

  /** Runs a step on the outbox, if there is one that may be asked. */
  async #use<Result>(step: (outbox: Outbox) => Promise<Result>): Promise<Result | undefined> {
    const outbox = this.#outbox;
    return outbox && this.#health !== "stalled" ? this.#guard(() => step(outbox)) : undefined;
  }

  /** Turns a failure of storage into a change of health. */
  async #guard<Result>(step: () => Promise<Result>): Promise<Result | undefined> {
    try {
      return await step();
    } catch (error) {
      if (this.#health === "working") this.#options.onStorageFailure(error);
      if (this.#health === "stalled") return undefined;
      const outcome = outcomeOf(error);
      this.#health = outcome ? "stalled" : "failing";
      void (outcome ? this.#waitOutStall(outcome) : this.#retryLater());
      return undefined;
    }
  }

  async #waitOutStall(outcome: Promise<unknown>): Promise<void> {
    const hasAnswered = await Promise.race([
      outcome.then(
        () => true,
        () => false,
      ),
      pause(longestStall, this.#closing.signal),
    ]);
    if (this.#health === "stalled") this.#health = "failing";
    if (!hasAnswered) await this.#retryLater();
    else if (!this.#closing.signal.aborted) await this.save();
  }

  /** What the outbox holds must go out even if nothing more is logged. */
  async #retryLater(): Promise<void> {
    if (this.#isRetryDue) return;
    this.#isRetryDue = true;
    await pause(retryInterval, this.#closing.signal);
    this.#isRetryDue = false;
    if (!this.#closing.signal.aborted) await this.save();
  }
}
