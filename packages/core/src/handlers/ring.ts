/** Keeps the newest items of a series, at a constant cost for each. */
export class Ring<Item> {
  readonly #capacity: number;
  #items: Item[] = [];
  #oldest = 0;

  constructor(capacity: number) {
    if (!(capacity >= 1)) throw new RangeError(`maxRecords must be 1 or more, not ${capacity}.`);
    this.#capacity = capacity;
  }

  add(item: Item): void {
    if (this.#items.length < this.#capacity) {
      this.#items.push(item);
    } else {
      this.#items[this.#oldest] = item;
      this.#oldest = (this.#oldest + 1) % this.#items.length;
    }
  }

  /** A copy, oldest first. */
  toArray(): Item[] {
    return this.#items.slice(this.#oldest).concat(this.#items.slice(0, this.#oldest));
  }

  clear(): void {
    this.#items = [];
    this.#oldest = 0;
  }
}
