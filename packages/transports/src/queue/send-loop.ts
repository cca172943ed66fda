import { refusesEndpoint } from "../http/blame.js";
import type { HttpError } from "../http/http-error.js";
import { createRetryLoop } from "../http/retry-loop.js";
import type { Waiting } from "./backlog.js";
import type { Sender } from "./sender.js";
import type { WaitingRoom } from "./waiting-room.js";

/** A passing fault is reported only when it has lasted for this many attempts. */
const quietFailures = 4;

/**
 * - `idle`: everything has been sent.
 * - `sending`: it takes batch after batch, until it finds none.
 * - `recalled`: the same, but it was woken meanwhile, so it looks once more before it rests.
 */
type Activity = "idle" | "sending" | "recalled";

/** Takes lines from the waiting room to the sender, one batch at a time, until each is settled. */
export class SendLoop {
  /** Why the last attempt failed, if it did. */
  failure: HttpError | undefined;
  batchesSent = 0;
  /** The lines that are being sent, or will be tried again. */
  inFlight: Waiting | undefined;
  readonly #room: WaitingRoom;
  readonly #sender: Sender;
  readonly #maxBackoff: number | undefined;
  readonly #retries = createRetryLoop();
  readonly #stopping = new AbortController();
  readonly #waiters = new Set<() => void>();
  #activity: Activity = "idle";

  constructor(room: WaitingRoom, sender: Sender, maxBackoff?: number) {
    this.#room = room;
    this.#sender = sender;
    this.#maxBackoff = maxBackoff;
  }

  get isIdle(): boolean {
    return this.#activity === "idle";
  }

  /** There may be something to send. */
  wake(): void {
    if (this.isIdle) void this.#run();
    else this.#activity = "recalled";
  }

  /** Ends a backoff. */
  nudge(): void {
    this.#retries.nudge();
  }

  stop(): void {
    this.#stopping.abort();
  }

  /** Whether the condition came true in time. The wait keeps a process alive. */
  waitFor(condition: () => boolean, milliseconds: number): Promise<boolean> {
    return new Promise((resolve) => {
      const end = () => {
        clearTimeout(timer);
        this.#waiters.delete(check);
        resolve(condition());
      };
      const check = () => {
        if (condition()) end();
      };
      const timer = setTimeout(end, milliseconds);
      this.#waiters.add(check);
      check();
    });
  }

  async #run(): Promise<void> {
    do {
      this.#activity = "sending";
      // Only stopping rejects.
      await this.#sendAll().catch(() => {});
      await this.#room.rest();
    } while ((this.#activity as Activity) === "recalled");
    this.#activity = "idle";
    this.#notify();
  }

  async #sendAll(): Promise<void> {
    let mayBeMore = true;
    while (mayBeMore) mayBeMore = await this.#sendWithRetries();
  }

  #sendWithRetries(): Promise<boolean> {
    let isReported = false;
    return this.#retries.run(() => this.#sendBatch(), {
      signal: this.#stopping.signal,
      minDelay: (error) => (refusesEndpoint(error) ? 10_000 : 500),
      maxDelay: this.#maxBackoff,
      onFailure: (error, failures) => {
        this.failure = error as HttpError;
        if (!isReported && (failures >= quietFailures || refusesEndpoint(error))) {
          isReported = true;
          const reason = this.failure.message.replace(/\.$/, "");
          this.#sender.report(`${reason}. Records are kept, and will be tried again.`, error);
        }
        this.#room.retrySaving();
        this.#notify();
      },
    });
  }

  /** Says whether there may be more. */
  async #sendBatch(): Promise<boolean> {
    const { signal } = this.#stopping;
    await this.#sender.ready();
    signal.throwIfAborted();
    const waiting = await this.#room.next(this.#sender.maxBatch);
    this.inFlight = waiting;
    if (waiting?.lines.length) {
      const count = await this.#sender.send(waiting, signal);
      this.inFlight = undefined;
      if (count !== undefined) await waiting.settle(count);
      this.batchesSent++;
    }
    this.failure = undefined;
    this.#notify();
    return !!waiting;
  }

  #notify(): void {
    for (const check of this.#waiters) check();
  }
}
