const atLoad = { setImmediate: globalThis.setImmediate, setTimeout: globalThis.setTimeout };

/**
 * Runs some work at the end of this turn of the event loop, or after a delay, once however often
 * it is asked for. A test's fake timers may never call back, and must not stop the work for good.
 */
export class NextTurn {
  readonly #work: () => void;
  readonly #delay: number;
  /** The `setImmediate` that was in place when the work was asked for, until it has run. */
  #askedUnder: typeof setImmediate | undefined;

  constructor(work: () => void, delayMilliseconds = 0) {
    this.#work = work;
    this.#delay = delayMilliseconds;
  }

  request(): void {
    if (this.#askedUnder === setImmediate) return;
    this.#askedUnder = setImmediate;
    this.#scheduleWith(globalThis);
    if (setImmediate !== atLoad.setImmediate) this.#scheduleWith(atLoad);
  }

  #scheduleWith({ setImmediate, setTimeout }: typeof atLoad): void {
    if (this.#delay > 0) setTimeout(this.#run, this.#delay);
    else setImmediate(this.#run);
  }

  readonly #run = () => {
    if (!this.#askedUnder) return;
    this.#askedUnder = undefined;
    this.#work();
  };
}
