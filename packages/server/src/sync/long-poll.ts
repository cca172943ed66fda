import type { HostedDict, Place } from "./hosted-dict.js";

const longestWait = 30_000;

export interface Watched extends Place {
  readonly dict: HostedDict;
}

/** One request's wait for news of its dicts. Call `end` when it is answered. */
export class LongPoll<Item extends Watched> {
  /** Those that have not been looked at since their last notice of news. */
  readonly #notified: Set<Item>;
  readonly #cleanUps: (() => void)[];
  readonly #deadline: number;
  readonly #signal: () => AbortSignal;
  #isOver: boolean;
  #isTimed = false;
  #wake: (() => void) | undefined;

  /** The signal is asked for late, since Node's adapter builds it on demand and at some cost. */
  constructor(items: readonly Item[], wait: number, signal: () => AbortSignal) {
    this.#notified = new Set(items);
    this.#deadline = Date.now() + Math.min(wait, longestWait);
    this.#signal = signal;
    this.#isOver = wait === 0;
    this.#cleanUps = items.map((item) =>
      item.dict.onNews(() => {
        this.#notified.add(item);
        this.#wake?.();
      }),
    );
  }

  /** Resolves with those that have news or have met a fault, or with none once the wait is over. */
  async next(): Promise<Item[]> {
    while (true) {
      const notified = [...this.#notified];
      this.#notified.clear();
      const answers = await Promise.all(
        notified.map((item) => item.dict.hasNews(item).catch(() => true)),
      );
      const found = notified.filter((_item, index) => answers[index]);
      if (found.length > 0) return found;
      if (this.#isOver || notified.some(({ dict }) => dict.isRetired)) return [];
      if (this.#notified.size === 0) await this.#sleep();
    }
  }

  end(): void {
    for (const cleanUp of this.#cleanUps) cleanUp();
  }

  #sleep(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
      if (!this.#isTimed) this.#startTimer();
    });
  }

  #startTimer(): void {
    this.#isTimed = true;
    const stop = () => {
      this.#isOver = true;
      this.#wake?.();
    };
    const signal = this.#signal();
    const timer = setTimeout(stop, this.#deadline - Date.now());
    signal.addEventListener("abort", stop);
    this.#cleanUps.push(() => {
      clearTimeout(timer);
      signal.removeEventListener("abort", stop);
    });
    if (signal.aborted) stop();
  }
}
