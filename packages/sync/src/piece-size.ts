const smallest = 2 ** 12;

/**
 * How many characters to move in one request. A link may cut off every request of some size, so it
 * shrinks after a failure until one gets through, and grows again while they do.
 */
export class PieceSize {
  #value: number;
  #ceiling = 2 ** 20;

  constructor(initial: number) {
    this.#value = initial;
  }

  get value(): number {
    return this.#value;
  }

  grow(): void {
    this.#value = Math.min(this.#value * 2, this.#ceiling);
  }

  /** After a request of this size failed or crawled. */
  shrink(size = this.#value): void {
    const next = Math.max(Math.floor(Math.min(size, this.#value) / 4), smallest);
    this.#value = Math.min(next, this.#ceiling);
  }

  /** After the server, or a proxy, refused a request of this size. */
  stayBelow(size: number): void {
    this.#ceiling = Math.max(Math.min(Math.floor(size / 2), this.#ceiling), 1);
    this.#value = Math.min(this.#value, this.#ceiling);
  }
}
