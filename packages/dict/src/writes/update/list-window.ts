import { splice } from "@daybook/replica/internal";

/** A value that the function put into an array. */
export interface Placed {
  readonly value: unknown;
  /** The source's item that was at the index to which it was assigned. */
  readonly over?: number;
}

/** The index of one of the source's items, a value that was put there, or a hole. */
export type Item = number | Placed | undefined;

/**
 * An array as it is being changed. Only the part from the first change to the last is spelled out,
 * and on both sides of that window the items are the source's.
 */
export class ListWindow {
  /** The part of the source that `items` stands for. */
  start = 0;
  end = 0;
  items: Item[] = [];

  constructor(public length: number) {}

  at(index: number): Item {
    const { start, end, items } = this;
    if (index < start) return index;
    if (index >= this.length) return undefined;
    return index < start + items.length ? items[index - start] : index - start - items.length + end;
  }

  /** Returns the items that it removed. */
  splice(index: number, count: number, inserted: readonly Item[]): Item[] {
    this.#cover(index, index + count);
    this.length += inserted.length - count;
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
