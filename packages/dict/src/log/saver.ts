import { pause } from "@daybook/transports";
import type { DictLog } from "./dict-log.js";
import type { Upkeep } from "./upkeep.js";

const retryDelay = 1000;

/** Saves writes and reads others' without being asked, and keeps trying when storage fails. */
export class Saver {
  /** Why the last save failed, until one succeeds. */
  failure: unknown;
  readonly #log: DictLog;
  readonly #upkeep: Upkeep;
  readonly #report: (error: unknown) => void;
  readonly #stopped = new AbortController();
  #isSaveDue = false;
  #isReadDue = false;
  /** There is one retry at a time, however many flushes have failed. */
  #isRetryDue = false;

  constructor(log: DictLog, upkeep: Upkeep, report: (error: unknown) => void) {
    this.#log = log;
    this.#upkeep = upkeep;
    this.#report = report;
  }

  /** The queue starts a task in a microtask at the earliest, so one task's writes share a batch. */
  saveSoon(): void {
    if (this.#isSaveDue) return;
    this.#isSaveDue = true;
    if (!this.failure) this.flush().catch(() => {});
    else if (!this.#isRetryDue) {
      this.#isRetryDue = true;
      void pause(retryDelay, this.#stopped.signal).then(() => {
        this.#isRetryDue = false;
        if (!this.#stopped.signal.aborted) this.flush().catch(() => {});
      });
    }
  }

  readSoon(): void {
    if (this.#isReadDue) return;
    this.#isReadDue = true;
    this.#inBackground(() => {
      this.#isReadDue = false;
      return this.#log.catchUp();
    });
  }

  flush(): Promise<void> {
    return this.#log.run(async () => {
      this.#isSaveDue = false;
      try {
        await this.#log.save();
        this.failure = undefined;
      } catch (error) {
        const isFirst = !this.failure;
        this.failure = error;
        if (isFirst) this.#report(error);
        if (!this.#stopped.signal.aborted) this.saveSoon();
        throw error;
      }
      this.tidySoon();
    });
  }

  tidySoon(): void {
    this.#inBackground(() => this.#upkeep.perform());
  }

  stop(): void {
    this.#stopped.abort();
  }

  #inBackground(task: () => Promise<void>): void {
    this.#log
      .run(async () => (this.#stopped.signal.aborted ? undefined : task()))
      .catch(this.#report);
  }
}
