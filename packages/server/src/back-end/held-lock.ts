/** Milliseconds. A lease's holder gives it up at least so long before another can take it. */
const margin = 500;

/**
 * Whether this server may still run a follower. A lock's signal is aborted by a timer, and after the
 * process has been frozen or busy, other code can run before that timer does.
 */
export class HeldLock {
  /** Every timer that was due by then has run. */
  #timersRanAt = -Infinity;

  constructor(private readonly signal: AbortSignal) {}

  get isLost(): boolean {
    return this.signal.aborted;
  }

  /** While it is, `isLost` cannot be trusted: await `catchUp`, and ask again. */
  get isInDoubt(): boolean {
    return performance.now() - this.#timersRanAt > margin;
  }

  async catchUp(): Promise<void> {
    const now = performance.now();
    await new Promise((resume) => setTimeout(resume));
    this.#timersRanAt = now;
  }
}
