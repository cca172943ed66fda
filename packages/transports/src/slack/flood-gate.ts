import { byPriority, formatList, type Post } from "@daybook/alerts";
import { pause } from "../http/retry-loop.js";

/** A message that is put into words only if it gets through. */
export interface Candidate extends Pick<Post, "sender" | "weight"> {
  readonly title: () => string;
  readonly format: () => Post;
}

const maxPerSecond = 100;
const maxHeld = 400;
/** How many of the held messages get through whole, and how many more are offered to the list. */
const wholeAfterFlood = 5;
const namedAfterFlood = 40;

/**
 * Keeps a flood of different errors from filling the queue faster than it drains. Past a hundred
 * messages in a second, the rest wait for that second's end or for `release`, when the likeliest to
 * be real go on and one message stands for the others.
 */
export class FloodGate {
  #secondStart = 0;
  #passed = 0;
  #held: Candidate[] = [];
  #dropped = 0;

  constructor(
    private readonly pass: (post: Post) => void,
    private readonly textLimit: number,
  ) {}

  offer(candidate: Candidate): void {
    const now = Date.now();
    if (Math.abs(now - this.#secondStart) >= 1000) {
      this.#secondStart = now;
      this.#passed = 0;
    }
    if (this.#passed < maxPerSecond) {
      this.#passed++;
      this.pass(candidate.format());
      return;
    }
    if (this.#held.length === 0) void pause(1000).then(() => this.release());
    this.#held.push(candidate);
    if (this.#held.length >= maxHeld) {
      const kept = new Set(byPriority(this.#held).slice(0, maxHeld / 2));
      this.#held = this.#held.filter((held) => kept.has(held));
      this.#dropped += maxHeld / 2;
    }
  }

  release(): void {
    const ranked = byPriority(this.#held);
    const others = ranked.slice(wholeAfterFlood);
    const total = others.length + this.#dropped;
    this.#held = [];
    this.#dropped = 0;
    if (total > 0) {
      const titles = others.slice(0, namedAfterFlood).map(({ title }) => title());
      this.pass(formatList(titles, total, this.textLimit));
    }
    for (const { format } of ranked.slice(0, wholeAfterFlood).reverse()) this.pass(format());
  }
}
