import { countWhile } from "@daybook/core";

/** The items of a growing list that pass a test, found a little in each frame. */
export class Sieve<Item> {
  /** Their indexes, in order. */
  readonly matches: number[] = [];
  #tested = 0;

  constructor(
    private readonly items: readonly Item[],
    private readonly test: (item: Item, index: number) => boolean,
  ) {}

  /** Goes on until `performance.now()` passes the deadline. Says whether it has tested them all. */
  advance(deadline: number): boolean {
    while (this.#tested < this.items.length) {
      if (this.test(this.items[this.#tested]!, this.#tested)) this.matches.push(this.#tested);
      if (++this.#tested % 16 === 0 && performance.now() > deadline) break;
    }
    return this.#tested === this.items.length;
  }

  /** How many matches lie before an item. */
  countBefore(index: number): number {
    return countWhile(this.matches.length, (place) => this.matches[place]! < index);
  }

  /** An item's place among the matches, or -1. */
  placeOf(index: number): number {
    const place = this.countBefore(index);
    return this.matches[place] === index ? place : -1;
  }
}
