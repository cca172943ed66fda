/** The oldest lines that wait to be sent. */
export interface Waiting {
  readonly lines: readonly string[];
  /** How many were dropped before these, which nobody has been told yet. */
  readonly lost: number;
  /** Forgets the dropped ones and the first `count` lines. */
  settle(count: number): void | Promise<void>;
}

/** About how many characters are held in memory, whatever the number of records. */
const maxSize = 16_000_000;
const sizeOfALine = 64;

export type Backlog = ReturnType<typeof createBacklog>;

/** Lines held in memory, numbered from 0. Past its bounds, the oldest are dropped and counted. */
export function createBacklog() {
  const held = new Map<number, string>();
  let settled = 0;
  let start = 0;
  let size = 0;

  function shift(): void {
    size -= held.get(start)!.length + sizeOfALine;
    held.delete(start++);
  }

  return {
    /** The number of the first line still held. */
    start: () => start,
    end: () => start + held.size,
    add(line: string, maxLines: number): void {
      held.set(start + held.size, line);
      size += line.length + sizeOfALine;
      while (held.size > maxLines || size > maxSize) shift();
    },
    peek(limit = Infinity): Waiting {
      const first = start;
      return {
        lines: Array.from({ length: Math.min(limit, held.size) }, (_, at) => held.get(first + at)!),
        lost: first - settled,
        settle(count) {
          settled = Math.max(settled, first + count);
          while (start < settled) shift();
        },
      };
    },
  };
}
