import { SyncError, type Cursor } from "@daybook/replica/internal";
import { pause, type HttpError } from "@daybook/transports";
import { startCursor, type WatchedDict } from "../protocol.js";
import type { PlannedConnection } from "./plan.js";
import type { Follower, Notice, WatchTarget } from "./watch-target.js";

/** The rest of the tab, as a connection sees it. */
export interface Switchboard {
  /** The dict behind a target, if it is in this tab. */
  readonly follower: (key: string) => Follower | undefined;
  readonly deliver: (notices: readonly Notice[]) => void;
}

/** Under the idle time-outs of common proxies. */
const longestWait = 25_000;
/** A server that will not wait, as while it shuts down, must not be asked in a tight loop. */
const shortestEmptyTurn = 500;
const longestBackoff = 15_000;
/** The server asks `authorize` about every dict in every watch, so long lists are sent less often. */
const dictsPerMillisecond = 5;
const unpacedDicts = 20;

/** One request after another that waits for news, on behalf of the dicts that the plan gives it. */
export class LiveConnection {
  readonly #switchboard: Switchboard;
  #plan: PlannedConnection;
  /** For each target, the end of its dict's log as last heard. */
  #known = new Map<string, Cursor>();
  /** Aborting it ends the request or the pause under way. */
  #turn = new AbortController();
  #failures = 0;
  #isClosed = false;

  constructor(plan: PlannedConnection, switchboard: Switchboard) {
    this.#plan = plan;
    this.#switchboard = switchboard;
    void this.#run();
  }

  update(plan: PlannedConnection): void {
    const before = this.#plan;
    const keys = new Set(before.targets.map(({ key }) => key));
    this.#plan = plan;
    this.#known = new Map(plan.targets.map((target) => [target.key, this.#cursorOf(target)]));
    const isCovered =
      plan.targets.every(({ key }) => keys.has(key)) &&
      plan.targets[0]!.key === before.targets[0]!.key &&
      (plan.interval === 0) === (before.interval === 0);
    if (!isCovered) this.#turn.abort();
  }

  close(): void {
    this.#isClosed = true;
    this.#turn.abort();
  }

  async #run(): Promise<void> {
    while (!this.#isClosed) {
      this.#turn = new AbortController();
      const { signal } = this.#turn;
      const began = Date.now();
      const shortestTurn = await this.#ask(signal);
      // The jitter spreads out the requests of connections that began together.
      const length = Math.max(shortestTurn, this.#plan.interval * (0.5 + Math.random()));
      await pause(Math.min(length, began + length - Date.now()), signal);
    }
  }

  /** Makes one request, and resolves with the least time from its start to that of the next. */
  async #ask(signal: AbortSignal): Promise<number> {
    const { targets, interval } = this.#plan;
    const sender = this.#switchboard.follower(targets[0]!.key);
    // It has just left, and a new plan is on its way.
    if (!sender) return shortestEmptyTurn;
    const wait = interval === 0 ? longestWait : 0;
    if (sender.target.sharing === "poll") {
      return (await sender.poll(wait, signal)) ? 0 : shortestEmptyTurn;
    }
    try {
      const hasNews = await this.#watch(sender, targets, wait, signal);
      this.#failures = 0;
      if (!hasNews) return shortestEmptyTurn;
      return targets.length > unpacedDicts ? targets.length / dictsPerMillisecond : 0;
    } catch (error) {
      // A watch that ended without a reply may have lost one.
      for (const target of targets) this.#exchangeOf(target)?.renewListener();
      return signal.aborted ? 0 : this.#failed(error, sender, targets);
    }
  }

  async #watch(
    sender: Follower,
    targets: readonly WatchTarget[],
    wait: number,
    signal: AbortSignal,
  ): Promise<boolean> {
    // Entries come only for dicts with the sender's very credentials. The others fetch their own.
    const dicts = targets.map((target): WatchedDict => ({
      name: target.name,
      cursor: this.#cursorOf(target),
      listener: isOwn(target, sender) ? this.#exchangeOf(target)?.listener : undefined,
    }));
    const { news } = await sender.exchange.link.watch({ wait, dicts }, { signal });
    const notices: Notice[] = [];
    for (const { index, cursor, reply } of news) {
      const key = targets[index]?.key;
      if (key === undefined) continue;
      if (cursor) this.#known.set(key, cursor);
      notices.push({ key, news: { cursor, reply: dicts[index]!.listener ? reply : undefined } });
    }
    this.#switchboard.deliver(notices);
    // A restored server answers at once for as long as a dict is ahead of it.
    return news.some(
      ({ index, cursor }) =>
        cursor && cursor.position > (dicts[index]?.cursor.position ?? Infinity),
    );
  }

  #failed(error: unknown, sender: Follower, targets: readonly WatchTarget[]): number {
    // No log ends at this cursor, so each dict pulls for itself, and learns whether it is offline.
    const news = error instanceof SyncError ? {} : { cursor: { ...startCursor, position: -1 } };
    const affected = news.cursor ? targets : targets.filter((target) => isOwn(target, sender));
    this.#switchboard.deliver(affected.map(({ key }) => ({ key, news })));
    const backoff = shortestEmptyTurn * 2 ** this.#failures;
    this.#failures++;
    return Math.min(Math.max(backoff, (error as HttpError).retryAfter ?? 0), longestBackoff);
  }

  #exchangeOf({ key }: WatchTarget) {
    return this.#switchboard.follower(key)?.exchange;
  }

  #cursorOf(target: WatchTarget): Cursor {
    const known = this.#known.get(target.key) ?? target.cursor;
    // The replies to its own pushes may have taken it further. At the same position it may be on
    // another history, which the entries after `known` would not continue.
    const own = this.#exchangeOf(target)?.receiver.cursor;
    return own && own.position >= known.position ? own : known;
  }
}

function isOwn(target: WatchTarget, sender: Follower): boolean {
  return target.credentials === sender.target.credentials;
}
