import { LRUCache } from "lru-cache";
import { expiringAfter } from "../../cache-options.js";

/** Longer than a client's longest backoff, so that a download outlasts an outage. */
const keptTime = 60_000;

/** A few large things that clients are fetching in parts. Each goes once nobody asks for it. */
export class DownloadCache<Item extends object> {
  readonly #items: LRUCache<Item, Item>;

  constructor(capacity: number) {
    this.#items = new LRUCache({ max: capacity, updateAgeOnGet: true, ...expiringAfter(keptTime) });
  }

  /** The most recently used of those that are wanted. */
  find(isWanted: (item: Item) => boolean): Item | undefined {
    return this.#items.find(isWanted);
  }

  put(item: Item): Item {
    this.#items.set(item, item);
    return item;
  }

  clear(): void {
    this.#items.clear();
  }
}
