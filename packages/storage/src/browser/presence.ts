import { sharedState } from "@daybook/core";

/**
 * Whether the page is there, or has been frozen or left. A page that is away must hold no lock and
 * no open channel, or it blocks the others and is evicted from the back/forward cache.
 */
class Presence {
  #stay = new AbortController();
  readonly #listeners = new Set<() => void>();

  constructor() {
    // `freeze` and `resume` are sent to the document and do not bubble, so they must be captured.
    for (const event of ["freeze", "pagehide"]) {
      globalThis.addEventListener?.(event, () => this.#stay.abort(), true);
    }
    for (const event of ["resume", "pageshow"]) {
      globalThis.addEventListener?.(event, () => this.#comeBack(), true);
    }
  }

  /** Aborted once the page goes away, and replaced when it comes back. */
  get signal(): AbortSignal {
    return this.#stay.signal;
  }

  /** Calls `listener` each time the page comes back, until the returned function is called. */
  onReturn(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  #comeBack(): void {
    if (!this.signal.aborted) return;
    this.#stay = new AbortController();
    for (const listener of [...this.#listeners]) listener();
  }
}

export function presence(): Presence {
  return sharedState("daybook.presence.1", () => new Presence());
}
