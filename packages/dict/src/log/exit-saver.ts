import { toBatch, type Entry } from "@daybook/replica/internal";
import type { DictLog } from "./dict-log.js";

/** Registers a callback for when the process or page may end, and returns how to take it back. */
export type ExitHook = (callback: (isFinal: boolean) => void) => () => void;

/**
 * Saves when there is no time left to wait for storage. What is also being saved the usual way does
 * no harm: replay ignores repeats.
 */
export class ExitSaver {
  hasRun = false;
  readonly #log: DictLog;
  readonly #report: (error: unknown) => void;
  /** Whether the exit hook has run, so that no later write can wait for its turn either. */
  #isEnding = false;

  constructor(log: DictLog, report: (error: unknown) => void) {
    this.#log = log;
    this.#report = report;
  }

  exit(isFinal: boolean): void {
    this.hasRun = true;
    const { stored, replica } = this.#log;
    if (replica.pending.unsavedCount > 0) {
      const lines = [
        ...this.#log.headersFor(),
        ...toBatch(replica.pending.unsaved, Infinity).lines,
      ];
      stored.appendSync?.(lines);
      stored.park?.(lines);
    }
    this.#isEnding = isFinal;
  }

  /** Storage answers, so the page has come back. */
  resume(): void {
    this.#isEnding = false;
  }

  /** Saves a write that the app made in its own `exit` or `pagehide` listener. */
  wrote(entry: Entry): void {
    if (!this.#isEnding) return;
    const { stored } = this.#log;
    this.#isEnding = false;
    // Parking can fail unseen, so each batch holds all that is unsaved, and leaves no gap.
    if (!stored.appendSync) return queueMicrotask(() => this.exit(true));
    try {
      stored.appendSync([...this.#log.headersFor(), JSON.stringify(entry)]);
      this.#isEnding = true;
    } catch (error) {
      this.#report(error);
    }
  }
}
