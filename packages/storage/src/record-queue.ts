import { isExiting, onExit } from "#platform";
import {
  inTime,
  outcomeOf,
  withDeadlines,
  type LogExtent,
  type LogStorage,
  type StoredLog,
} from "@daybook/core";

const retryMilliseconds = 1000;
const trimRetryMilliseconds = 30_000;
/** A little longer than any built-in driver waits, so that those give their own reasons. */
const storagePatience = 35_000;
const overduePatience = 10_000;
/** Past this many waiting lines, a driver that can block makes the code that logs wait. */
const blockingBacklog = 20_000;

/** Takes lines to a stored log in batches, and keeps that log to about its newest `maxRecords`. */
export class RecordQueue {
  #log?: StoredLog;
  #cancelExitHook?: () => void;
  #waiting: string[] = [];
  #saving?: Promise<void>;
  /** A batch whose append timed out. It may still be stored, and so is not sent again at once. */
  #overdue?: { readonly batch: string[]; readonly outcome: Promise<unknown> };
  #retry?: ReturnType<typeof setTimeout>;
  #failing = false;
  #trimFailure?: { readonly retryAt: number };
  /** The mean length of recent lines. */
  #lineLength = 0;

  constructor(
    private readonly storage: LogStorage,
    private readonly name: string,
    private readonly maxRecords: number,
    private readonly report: (error: unknown) => void,
  ) {}

  get log(): StoredLog {
    this.#cancelExitHook ??= onExit(() => this.#saveNow());
    this.#log ??= withDeadlines(this.storage.open(this.name), storagePatience);
    return this.#log;
  }

  add(line: string): void {
    const count = this.#waiting.push(line);
    this.#lineLength += (line.length - this.#lineLength) / (this.#lineLength ? 50 : 1);
    const canBlock = !!this.log.appendSync && !this.#retry;
    if (count >= this.#limit() * 2) this.#waiting = this.#waiting.slice(-this.#limit());
    if (isExiting() || (canBlock && count >= blockingBacklog)) this.#saveNow();
    if (!this.#saving && !this.#retry) this.flush().catch(() => {});
  }

  flush(): Promise<void> {
    // The promise's turn lets the current task's other records join the batch.
    this.#saving ??= Promise.resolve().then(() => this.#saveAll());
    return this.#saving;
  }

  async close(): Promise<void> {
    try {
      await this.flush();
    } finally {
      const log = this.#log;
      clearTimeout(this.#retry);
      this.#cancelExitHook?.();
      this.#log = undefined;
      this.#cancelExitHook = undefined;
      this.#retry = undefined;
      await log?.close();
    }
  }

  /** On a small driver, records get a quarter of the room, since dicts and outboxes share it. */
  #limit(): number {
    const fitting = (this.storage.capacity ?? Infinity) / 4 / this.#lineLength;
    return Math.min(this.maxRecords, Math.ceil(fitting));
  }

  async #saveAll(): Promise<void> {
    try {
      if (this.#overdue) await this.#settleOverdue();
      while (this.#waiting.length > 0) {
        const batch = this.#waiting.splice(0).slice(-this.#limit());
        const extent = await this.log.append(batch).catch((error: unknown) => {
          const outcome = outcomeOf(error);
          if (outcome) this.#overdue = { batch, outcome };
          else this.#waiting = batch.concat(this.#waiting);
          throw error;
        });
        if (extent) await this.#trim(extent);
      }
      this.#failing = false;
    } catch (error) {
      this.#fail(error);
      throw error;
    } finally {
      this.#saving = undefined;
    }
  }

  async #settleOverdue(): Promise<void> {
    const { batch, outcome } = this.#overdue!;
    const isStored = outcome.then(
      () => true,
      () => false,
    );
    // While it is in doubt, the storage is still not answering, and this rejects.
    if (!(await inTime(isStored, overduePatience, "The storage"))) {
      this.#waiting = batch.concat(this.#waiting);
    }
    this.#overdue = undefined;
  }

  /** A drop may copy all that stays, so it waits until a quarter more has gathered. */
  async #trim({ id, start, end }: LogExtent): Promise<void> {
    const limit = this.#limit();
    if (end - start <= limit * 1.25 || performance.now() < (this.#trimFailure?.retryAt ?? 0))
      return;
    try {
      await this.log.drop({ id, position: end - limit });
      this.#trimFailure = undefined;
    } catch (error) {
      // The records are saved all the same. On Windows, any program that has the file open does this.
      const isNews = !this.#trimFailure;
      this.#trimFailure = { retryAt: performance.now() + trimRetryMilliseconds };
      if (isNews) this.report(error);
    }
  }

  #saveNow(): void {
    const { log } = this;
    if (this.#waiting.length === 0) return;
    try {
      if (log.appendSync) log.appendSync(this.#waiting);
      else if (!log.park?.(this.#waiting)) return;
      this.#waiting = [];
    } catch (error) {
      this.#fail(error);
    }
  }

  #fail(error: unknown): void {
    clearTimeout(this.#retry);
    this.#retry = setTimeout(() => {
      this.#retry = undefined;
      this.flush().catch(() => {});
    }, retryMilliseconds);
    (this.#retry as { unref?(): void }).unref?.();
    if (this.#failing) return;
    this.#failing = true;
    this.report(error);
  }
}
