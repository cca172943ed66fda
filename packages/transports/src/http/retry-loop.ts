import type { HttpError } from "./http-error.js";

export interface RetryOptions {
  /** The longest first wait, in milliseconds. It doubles with each failure. 500 by default. */
  readonly minDelay?: number | ((error: unknown) => number);
  /** Where the doubling stops. 30 seconds by default. */
  readonly maxDelay?: number;
}

export interface RetryRun extends RetryOptions {
  /** Ends the loop, which rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Told of each failure, counted from 1. To give up, throw. */
  readonly onFailure?: (error: unknown, failures: number) => void;
}

export interface RetryLoop {
  /** Calls `attempt` until it resolves. Several runs may go on at once. */
  run<Result>(attempt: () => Promise<Result>, options?: RetryRun): Promise<Result>;
  /** Has every run skip its present or next backoff. A `Retry-After` is still honoured. */
  readonly nudge: () => void;
}

/** A mistaken `Retry-After` must not stop delivery for days, or overflow a timer. */
const maxRetryAfter = 3_600_000;

/** Exponential backoff with jitter. Its waits do not keep a Node process alive. */
export function createRetryLoop(): RetryLoop {
  const runs = new Set<() => void>();
  return {
    nudge: () => runs.forEach((hurry) => hurry()),
    async run(attempt, { signal, onFailure, minDelay = 500, maxDelay = 30_000 } = {}) {
      let hurried = new AbortController();
      const hurry = () => hurried.abort();
      runs.add(hurry);
      globalThis.addEventListener?.("online", hurry);
      signal?.addEventListener("abort", hurry);
      try {
        for (let failures = 1; ; failures++) {
          signal?.throwIfAborted();
          hurried = new AbortController();
          try {
            return await attempt();
          } catch (error) {
            signal?.throwIfAborted();
            onFailure?.(error, failures);
            const asked = Math.min((error as HttpError | null)?.retryAfter ?? 0, maxRetryAfter);
            const first = typeof minDelay === "number" ? minDelay : minDelay(error);
            const ceiling = Math.min(first * 2 ** (failures - 1), maxDelay);
            await pause(asked, signal);
            await pause((ceiling * (1 + Math.random())) / 2 - asked, hurried.signal);
          }
        }
      } finally {
        runs.delete(hurry);
        globalThis.removeEventListener?.("online", hurry);
        signal?.removeEventListener("abort", hurry);
      }
    },
  };
}

/** Resolves after a time, or as soon as the signal is aborted. It keeps no process alive. */
export function pause(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (!(milliseconds > 0) || signal?.aborted) return resolve();
    const end = () => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", end);
      resolve();
    };
    const timer = setTimeout(end, milliseconds);
    timer.unref?.();
    signal?.addEventListener("abort", end);
  });
}
