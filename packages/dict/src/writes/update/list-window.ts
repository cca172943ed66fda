import { splice } from "@daybook/replica/internal";

/** A value that was put into an array, perhaps by assignment over the source's item at `replaces`. */
export interface Placed {
  readonly value: unknown;
  readonly replaces?: number;
}

/** An item of a draft: the index of one of the source's, or a value that was put there. */
export type Item = number | Placed;

/**
 * An array as it is being changed. Only the part from the first change to the last is spelled out,
 * and on both sides of that window the items are the source's.
 */
export class ListWindow {
  /** The part of the source that `items` stands for. */
  start = 0;
  end = 0;
  items: Item[] = [];
  readonly #sourceLength: number;

  constructor(sourceLength: number) {
    this.#sourceLength = sourceLength;
  }

  get length(): number {
    return this.#sourceLength + this.#growth;
  }

  get #growth(): number {
    return this.items.length - (this.end - this.start);
  }

  at(index: number): Item {
    if (index < this.start) return index;
    return this.items[index - this.start] ?? index - this.#growth;
  }

  /** Returns the items that it removed. */
  splice(index: number, count: number, inserted: readonly Item[]): Item[] {
    this.#cover(index, index + count);
    return splice(this.items, index - this.start, count, inserted);
  }

  #cover(from: number, to: number): void {
    if (this.start === this.end && this.items.length === 0) {
      this.start = from;
      this.end = from;
    }
    if (from < this.start) {
      // At least doubled, or a loop from the end would copy the window at every step.
      const start = Math.max(0, Math.min(from, this.start - this.items.length));
      const indexes = Array.from({ length: this.start - start }, (_, offset) => start + offset);
      this.items = [...indexes, ...this.items];
      this.start = start;
    }
    while (this.start + this.items.length < to) this.items.push(this.end++);
  }
}
