import { HttpError } from "./http-error.js";

/** Ends an attempt when its time runs out, or when its caller gives up. */
export class Deadline {
  /** Rejects when the attempt must end, and otherwise never settles. */
  readonly passed: Promise<never>;
  readonly #controller = new AbortController();
  readonly #timeout: number;
  readonly #callerSignal: AbortSignal | undefined;
  #reject!: (reason: unknown) => void;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #isOver = false;

  constructor(timeout: number, callerSignal?: AbortSignal) {
    this.passed = new Promise((_resolve, reject) => {
      this.#reject = reject;
    });
    this.#timeout = timeout;
    this.#callerSignal = callerSignal;
    callerSignal?.addEventListener("abort", this.#onCallerAbort);
    this.restart();
  }

  /** Aborted when the attempt must end. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** Counts the time from now. */
  restart(timeout = this.#timeout): void {
    if (this.#isOver) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      const error = new HttpError(`timed out after ${timeout} ms`);
      error.timeout = timeout;
      this.#fail(error);
    }, timeout);
  }

  /** The attempt has ended by itself. */
  cancel(): void {
    this.#isOver = true;
    clearTimeout(this.#timer);
    this.#callerSignal?.removeEventListener("abort", this.#onCallerAbort);
  }

  readonly #onCallerAbort = () => this.#fail(this.#callerSignal?.reason);

  #fail(reason: unknown): void {
    this.cancel();
    this.#reject(reason);
    this.#controller.abort();
  }
}
