import { countWhile } from "@daybook/core";

const chunkSize = 256;

/** Items in order, kept in chunks so that adding or removing one shifts few others. */
export class SortedList<Item> {
  readonly #compare: (left: Item, right: Item) => number;
  /** None is empty. */
  readonly #chunks: Item[][] = [];

  /** No two items may compare as equal. */
  constructor(items: Item[], compare: (left: Item, right: Item) => number) {
    this.#compare = compare;
    items.sort(compare);
    for (let start = 0; start < items.length; start += chunkSize) {
      this.#chunks.push(items.slice(start, start + chunkSize));
    }
  }

  add(item: Item): void {
    if (this.#chunks.length === 0) {
      this.#chunks.push([item]);
      return;
    }
    const { chunk, chunkIndex, index } = this.#find(item);
    chunk.splice(index, 0, item);
    if (chunk.length > 2 * chunkSize)
      this.#chunks.splice(chunkIndex + 1, 0, chunk.splice(chunkSize));
  }

  /** The item must be in the list. */
  remove(item: Item): void {
    const { chunk, chunkIndex, index } = this.#find(item);
    chunk.splice(index, 1);
    if (chunk.length === 0) this.#chunks.splice(chunkIndex, 1);
  }

  get size(): number {
    return this.#chunks.reduce((size, chunk) => size + chunk.length, 0);
  }

  slice(start: number, end: number): Item[] {
    const items: Item[] = [];
    let passed = 0;
    for (const chunk of this.#chunks) {
      if (passed >= end) break;
      items.push(...chunk.slice(Math.max(0, start - passed), end - passed));
      passed += chunk.length;
    }
    return items;
  }

  /** Where an item is, or belongs. */
  #find(item: Item): { chunk: Item[]; chunkIndex: number; index: number } {
    const chunks = this.#chunks;
    const isBefore = (other: Item) => this.#compare(other, item) < 0;
    const chunkIndex = countWhile(chunks.length - 1, (at) => isBefore(chunks[at]!.at(-1)!));
    const chunk = chunks[chunkIndex]!;
    return { chunk, chunkIndex, index: countWhile(chunk.length, (at) => isBefore(chunk[at]!)) };
  }
}
