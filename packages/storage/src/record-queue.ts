import { isExiting, onExit } from "#platform";
import type { LogExtent, LogStorage, StoredLog } from "@daybook/core";

const retryMilliseconds = 1000;
/** Past this many waiting lines, a driver that can block makes the code that logs wait. */
const blockingBacklog = 20_000;

/** Takes lines to a stored log in batches, and keeps that log to about its newest `maxRecords`. */
export class RecordQueue {
  #log?: StoredLog;
  #cancelExitHook?: () => void;
  #waiting: string[] = [];
  #saving?: Promise<void>;
  #retry?: ReturnType<typeof setTimeout>;
  #failing = false;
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
    return (this.#log ??= this.storage.open(this.name));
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
    return (this.#saving ??= Promise.resolve().then(() => this.#saveAll()));
  }

  async close(): Promise<void> {
    try {
      await this.flush();
    } finally {
      const log = this.#log;
      clearTimeout(this.#retry);
      this.#cancelExitHook?.();
      this.#log = this.#cancelExitHook = this.#retry = undefined;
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
      while (this.#waiting.length > 0) {
        const batch = this.#waiting.splice(0).slice(-this.#limit());
        const extent = await this.log.append(batch).catch((error: unknown) => {
          this.#waiting = batch.concat(this.#waiting);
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

  /** A drop may copy all that stays, so it waits until a quarter more has gathered. */
  async #trim({ id, start, end }: LogExtent): Promise<void> {
    const limit = this.#limit();
    if (end - start > limit * 1.25) await this.log.drop({ id, position: end - limit });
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
