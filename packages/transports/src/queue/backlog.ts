/** The oldest lines that wait to be sent. */
export interface Waiting {
  readonly lines: readonly string[];
  /** The number of the first of them, in the backlog or the outbox that they are from. */
  readonly first: number;
  /** How many were dropped before these, which nobody has been told yet. */
  readonly lost: number;
  /** Forgets the dropped ones and the first `count` lines. */
  settle(count: number): void | Promise<void>;
}

/** About how many characters are held in memory, whatever the number of records. */
const maxSize = 16_000_000;
const sizeOfALine = 64;

/** Lines held in memory, numbered from 0. Past its bounds, the oldest are dropped and counted. */
export class Backlog {
  readonly #held = new Map<number, string>();
  /** The lines from here to `#start` were dropped. */
  #settled = 0;
  #start = 0;
  #size = 0;

  /** The number of the first line still held. */
  get start(): number {
    return this.#start;
  }

  /** The number that the next line will get. */
  get end(): number {
    return this.#start + this.length;
  }

  get length(): number {
    return this.#held.size;
  }

  add(line: string, maxLines: number): void {
    this.#held.set(this.end, line);
    this.#size += line.length + sizeOfALine;
    while (this.length > maxLines || this.#size > maxSize) this.#shift();
  }

  peek(limit = Infinity): Waiting {
    const first = this.#start;
    const length = Math.min(limit, this.length);
    return {
      lines: Array.from({ length }, (_, index) => this.#held.get(first + index)!),
      first,
      lost: first - this.#settled,
      settle: (count) => {
        this.#settled = Math.max(this.#settled, first + count);
        while (this.#start < this.#settled) this.#shift();
      },
    };
  }

  #shift(): void {
    this.#size -= this.#held.get(this.#start)!.length + sizeOfALine;
    this.#held.delete(this.#start);
    this.#start++;
  }
}
