/** Longer than a client's longest backoff, so that a download outlasts an outage. */
const keptTime = 60_000;

/** A few large things that clients are fetching in parts. Each goes once nobody asks for it. */
export class DownloadCache<Item> {
  /** From the least recently used to the most. */
  readonly #timers = new Map<Item, ReturnType<typeof setTimeout>>();
  readonly #capacity: number;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  find(isWanted: (item: Item) => boolean): Item | undefined {
    const item = [...this.#timers.keys()].findLast(isWanted);
    return item && this.put(item);
  }

  put(item: Item): Item {
    this.#remove(item);
    const timer = setTimeout(() => this.#remove(item), keptTime);
    timer.unref?.();
    this.#timers.set(item, timer);
    if (this.#timers.size > this.#capacity) this.#remove(this.#timers.keys().next().value as Item);
    return item;
  }

  clear(): void {
    for (const item of this.#timers.keys()) this.#remove(item);
  }

  #remove(item: Item): void {
    clearTimeout(this.#timers.get(item));
    this.#timers.delete(item);
  }
}
