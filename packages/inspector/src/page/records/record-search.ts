import type { RecordSelection, RecordsInfo, SearchReply } from "../../record-messages.js";
import { Refusal, sleep, untilVisible, type Connection } from "../connection.js";
import type { Route } from "../route.js";
import { Count } from "../search/count.js";
import type { Span } from "./histogram.js";
import { RecordWindow, type Side } from "./record-window.js";
import { durationIn, periodFor, selectionFor } from "./selection.js";
import { Tally } from "./tally.js";

/** What a search needs to know of the list that shows it. */
export interface Reader {
  /** Whether the rows in view are close to that side of the window. */
  isNear(side: Side): boolean;
  /** Whether the newest record is in view, and none is opened. */
  isFollowing(): boolean;
  isLive(): boolean;
  /** `follows` asks for the newest record to be brought into view. */
  onChange(follows?: boolean): void;
}

const liveInterval = 1000;

/** One search: the results around the rows in view, and the count of them all. */
export class RecordSearch {
  window: RecordWindow;
  tally: Tally;
  /** Why the server refused it. */
  problem: string | undefined;
  #selection: RecordSelection;
  #count: Count;
  #run: AbortController | undefined;
  /** What is being fetched for the list, which takes one request at a time. */
  #fetching: "page" | "news" | undefined;
  #countedSince: number;

  constructor(
    private readonly connection: Connection,
    private readonly route: Route,
    /** What the server last said of its records, with its clock as it is now. */
    private readonly info: () => RecordsInfo,
    private readonly reader: Reader,
  ) {
    this.#countedSince = info().since;
    this.window = new RecordWindow(
      route.record ?? (route.order === "oldest" ? "oldest" : "newest"),
    );
    this.tally = new Tally(periodFor(route, info()));
    this.#selection = selectionFor(route, info().now, this.tally.period);
    this.#count = this.#countInto(this.tally);
  }

  get isCounted(): boolean {
    return this.#count.isComplete;
  }

  get isStopped(): boolean {
    return !this.#run;
  }

  get isRunning(): boolean {
    return !this.isStopped && (!this.isCounted || this.#fetching === "page");
  }

  /** The time that was asked for. */
  get span(): Partial<Span> {
    const { start: from, finish } = this.#selection;
    const duration = durationIn(this.route);
    if (duration)
      return { from, to: Math.max(from! + duration + this.tally.period, this.#lastPeriod + 1) };
    return { from, to: finish === undefined ? undefined : finish + 1 };
  }

  get #lastPeriod(): number {
    return Math.max(...this.tally.counts.keys());
  }

  /** Starts it, or goes on where it was stopped. */
  start(): void {
    if (this.#run) return;
    const { signal } = (this.#run = new AbortController());
    this.problem = undefined;
    this.fetchMore();
    this.#watch(signal, async () => {
      await this.#count.catchUp(signal, () => this.reader.onChange());
      for (;;) {
        await sleep(liveInterval, signal);
        await untilVisible();
        signal.throwIfAborted();
        if (!this.reader.isLive()) continue;
        await this.#fetchNews(signal);
        await this.#countNews(signal);
      }
    });
  }

  /** Aborts its requests. What it has found stays. */
  stop(): void {
    this.#run?.abort();
    this.#run = this.#fetching = undefined;
  }

  /** Fetches the next page, if the rows in view are close to it. */
  fetchMore(): void {
    const sides = ["older", "newer"] as const;
    const side = sides.find((one) => this.window.hasMore[one] && this.reader.isNear(one));
    if (!side || !this.#run || this.#fetching) return;
    const { signal } = this.#run;
    this.#fetching = "page";
    this.#watch(signal, async () => {
      await this.#extend(this.window, side, signal);
      this.#fetching = undefined;
      this.reader.onChange();
    });
  }

  async #fetchNews(signal: AbortSignal): Promise<void> {
    const { reader } = this;
    this.#selection = selectionFor(this.route, this.info().now, this.tally.period);
    const { start = -Infinity } = this.#selection;
    this.tally.dropBefore(start);
    if (!this.#fetching && !this.window.hasMore.newer && reader.isNear("newer")) {
      this.#fetching = "news";
      const found = await this.#extend(this.window, "newer", signal);
      if (this.window.hasMore.newer && found > 0 && reader.isFollowing()) {
        // They come faster than they can be read, so the list skips to the newest.
        const newest = new RecordWindow("newest");
        await this.#extend(newest, "older", signal);
        if (reader.isFollowing()) this.window = newest;
      }
      const follows = reader.isFollowing();
      if (follows) this.window.dropBefore(start);
      this.#fetching = undefined;
      reader.onChange(follows);
    }
  }

  async #countNews(signal: AbortSignal): Promise<void> {
    const { reader } = this;
    const { since } = this.info();
    // Records that the server has removed leave the count, unless that means reading them all again.
    if (since === this.#countedSince || this.#selection.text) {
      return this.#count.catchUp(signal, () => reader.onChange());
    }
    this.#countedSince = since;
    const tally = new Tally(this.tally.period);
    const count = this.#countInto(tally);
    await count.catchUp(signal, () => {});
    [this.tally, this.#count] = [tally, count];
    reader.onChange();
  }

  /** Returns how many records it found. */
  async #extend(window: RecordWindow, side: Side, signal: AbortSignal): Promise<number> {
    const body = { ...this.#selection, ...window.request(side) };
    const reply = await this.connection.persist<SearchReply>("../records/search", signal, body);
    window.take(side, reply);
    return reply.records.length;
  }

  #countInto(tally: Tally): Count {
    const request = () => ({ ...this.#selection, period: tally.period });
    return new Count(this.connection, request, ({ periods }) => tally.add(periods));
  }

  #watch(signal: AbortSignal, work: () => Promise<void>): void {
    void work().catch((error: unknown) => {
      if (signal.aborted) return;
      if (!(error instanceof Refusal)) throw error;
      this.stop();
      this.problem = error.message;
      this.reader.onChange();
    });
  }
}
