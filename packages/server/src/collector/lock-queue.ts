import type { Ledger, SeenIds } from "./ledger.js";

/** In characters. A handler that cannot write must have room for all of one turn. */
const turnSize = 3_000_000;

/** Lines up the work that needs the ledger's lock, which keeps other servers out meanwhile. */
export class LockQueue<Item, Outcome> {
  #last: Promise<unknown> = Promise.resolve();
  #next: { readonly items: Item[]; size: number; readonly done: Promise<Outcome> } | undefined;

  constructor(
    private readonly ledger: Ledger,
    private readonly handleAll: (items: readonly Item[], ids: SeenIds) => Promise<Outcome>,
  ) {}

  /** Items that arrive while the lock is in use share a turn, with one lock and one write. */
  share(item: Item, size: number): Promise<Outcome> {
    if (!this.#next || this.#next.size > turnSize) {
      const items: Item[] = [];
      const done = this.#after(() => {
        if (this.#next?.items === items) this.#next = undefined;
        return this.ledger.withIds((ids) => this.handleAll(items, ids));
      });
      this.#next = { items, size: 0, done };
    }
    this.#next.items.push(item);
    this.#next.size += size;
    return this.#next.done;
  }

  alone<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.#after(() => this.ledger.withLock(work));
  }

  /** Resolves once the work that has been queued has ended. */
  idle(): Promise<unknown> {
    return this.#last;
  }

  #after<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#last.then(work);
    this.#last = result.catch(() => {});
    return result;
  }
}
