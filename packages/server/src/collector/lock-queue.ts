import type { Claim, Ledger } from "./ledger.js";

/** Lines up the work that needs the ledger's lock, which keeps other servers out meanwhile. */
export class LockQueue<Item> {
  #last: Promise<unknown> = Promise.resolve();
  #next: { readonly items: Item[]; readonly done: Promise<void> } | undefined;

  constructor(
    private readonly ledger: Ledger,
    private readonly handleAll: (items: readonly Item[], claim: Claim) => Promise<void>,
  ) {}

  /** Items that arrive while the lock is in use form one batch, with one lock and one write. */
  share(item: Item): Promise<void> {
    if (!this.#next) {
      const items: Item[] = [];
      const done = this.#after(() => {
        this.#next = undefined;
        return this.ledger.withClaims((claim) => this.handleAll(items, claim));
      });
      this.#next = { items, done };
    }
    this.#next.items.push(item);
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
