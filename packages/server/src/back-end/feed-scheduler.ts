import type { Notice } from "@daybook/dict/following";
import { messageOf } from "@daybook/replica";
import { LRUCache } from "lru-cache";
import { atMost, expiringAfter } from "../cache-options.js";
import { DictFeed, type FeedOptions } from "./dict-feed.js";

/** A dict that has, or may be about to have, entries that the follower has not seen. */
interface Watched {
  /** The appends that were announced and have not ended, with the times at which to give them up. */
  readonly appends: Map<string, number>;
  /** Whether its log may hold more than has been played. */
  isBehind: boolean;
  failures: number;
  /** Set while its next turn has to wait. */
  timer?: ReturnType<typeof setTimeout>;
}

export interface SchedulerOptions extends FeedOptions {
  /** Milliseconds after which an unused dict leaves memory. */
  readonly idleTime: number;
  readonly onFailure: () => void;
}

const dictsAtOnce = 32;
const dictsInMemory = 1000;
/** A busy dict's entries gather for so long between turns, and share one read and one stored place. */
const gatheringTime = 100;
const firstRetry = 250;
const longestRetry = 30_000;
/** Twice what a server gives its storage. A writer that is later still sends word when it ends. */
const longestAppend = 120_000;

/** Gives turns to the dicts that notices name, until a follower has seen all that they hold. */
export class FeedScheduler {
  readonly #options: SchedulerOptions;
  readonly #watched = new Map<string, Watched>();
  /** Those that are behind, and wait for nothing but a free turn, in order of arrival. */
  readonly #queue = new Set<string>();
  readonly #turns = new Map<string, Promise<void>>();
  readonly #resting: LRUCache<string, DictFeed>;

  constructor(options: SchedulerOptions) {
    this.#options = options;
    this.#resting = new LRUCache({
      ...atMost(dictsInMemory),
      ...expiringAfter(options.idleTime),
      dispose: (feed, _dict, reason) => void (reason === "delete" || feed.close()),
    });
  }

  /** How many dicts have entries that the follower has yet to finish. */
  get waiting(): number {
    return this.unfinished().filter(({ append }) => !append).length;
  }

  take({ dict, append, hasEnded }: Notice): void {
    const watched: Watched = this.#watched.get(dict) ?? {
      appends: new Map(),
      isBehind: false,
      failures: 0,
    };
    this.#watched.set(dict, watched);
    if (append && !hasEnded) return void watched.appends.set(append, Date.now() + longestAppend);
    if (append) watched.appends.delete(append);
    this.#markBehind(dict, watched);
  }

  /** Looks at the dicts whose writer may have died before it could tell of its append's end. */
  poll(): void {
    const now = Date.now();
    for (const [dict, watched] of this.#watched) {
      if (watched.appends.size === 0) continue;
      for (const [append, limit] of watched.appends)
        if (limit < now) watched.appends.delete(append);
      this.#markBehind(dict, watched);
    }
  }

  /** The notices from which another scheduler would go on as this one does. */
  unfinished(): Notice[] {
    return [...this.#watched].flatMap(([dict, { appends, isBehind }]) => [
      ...(isBehind || this.#turns.has(dict) ? [{ dict }] : []),
      ...Array.from(appends.keys(), (append) => ({ dict, append })),
    ]);
  }

  /** Call once the lock is lost. It waits for the turns under way. */
  async close(): Promise<void> {
    for (const { timer } of this.#watched.values()) clearTimeout(timer);
    await Promise.all(this.#turns.values());
    const feeds = [...this.#resting.values()];
    this.#resting.clear();
    await Promise.all(feeds.map((feed) => feed.close()));
  }

  #markBehind(dict: string, watched: Watched): void {
    watched.isBehind = true;
    if (!watched.timer && !this.#turns.has(dict)) this.#queue.add(dict);
    this.#startTurns();
  }

  #startTurns(): void {
    for (const dict of this.#queue) {
      if (this.#turns.size >= dictsAtOnce || this.#options.lock.isLost) return;
      this.#queue.delete(dict);
      const watched = this.#watched.get(dict)!;
      watched.isBehind = false;
      const turn = this.#takeTurn(dict, watched).then((pause) =>
        this.#afterTurn(dict, watched, pause),
      );
      this.#turns.set(dict, turn);
    }
  }

  /** Resolves with the milliseconds for which its next turn has to wait. */
  async #takeTurn(dict: string, watched: Watched): Promise<number> {
    const { follower, report, onFailure } = this.#options;
    let feed = this.#resting.get(dict);
    this.#resting.delete(dict);
    try {
      feed ??= new DictFeed(dict, this.#options);
      const isFinished = await feed.takeTurn();
      watched.isBehind ||= !isFinished;
      watched.failures = 0;
      return isFinished ? gatheringTime : 0;
    } catch (error) {
      watched.isBehind = true;
      onFailure();
      const { cause = error } = error as Error;
      const message = `Follower "${follower.name}" failed in dict "${dict}", and will try again: ${messageOf(error)}`;
      report(new Error(message, { cause }));
      return Math.min(firstRetry * 2 ** watched.failures++, longestRetry);
    } finally {
      if (feed) this.#resting.set(dict, feed);
    }
  }

  #afterTurn(dict: string, watched: Watched, pause: number): void {
    this.#turns.delete(dict);
    if (this.#options.lock.isLost) return;
    // Even without a pause it is a timer, since storage in memory never yields to the event loop.
    watched.timer = setTimeout(() => {
      watched.timer = undefined;
      if (watched.isBehind) this.#markBehind(dict, watched);
      else if (watched.appends.size === 0) this.#watched.delete(dict);
    }, pause);
    this.#startTurns();
  }
}
