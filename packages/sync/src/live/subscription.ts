import type { SyncHost } from "@daybook/dict/internal";
import { randomId, type Cursor } from "@daybook/replica/internal";
import type { Exchange } from "../exchange.js";
import type { WatchNews } from "../protocol.js";
import { follow } from "./hub.js";
import { isInBrowser } from "./tabs.js";
import type { Sharing, WatchTarget } from "./watch-target.js";

export interface SubscriptionOptions {
  readonly host: SyncHost;
  readonly exchange: Exchange;
  readonly onElected: () => void;
  /** The copy may be behind. A round is to find out, so that there is one backoff and one status. */
  readonly onDoubt: () => void;
}

/** Milliseconds after which a dict that was refused on a shared connection tries one again. */
const timeApart = 60_000;

/** One dict's place on a live connection: it makes the watch target, and acts on what it hears. */
export class Subscription {
  isLeader = false;
  readonly #options: SubscriptionOptions;
  readonly #closed = new AbortController();
  #target: WatchTarget | undefined;
  #unfollow: (() => void) | undefined;
  #apart: { readonly sharing: Sharing; readonly until: number } | undefined;
  /** The end of the server's log, while a pull that is to reach it has yet to start. */
  #wanted: Cursor | undefined;

  constructor(options: SubscriptionOptions) {
    this.#options = options;
    this.review();
  }

  /** Makes a new target if the user or the server has changed. */
  review(): void {
    const { host, exchange } = this.#options;
    const { user, cursor } = exchange.receiver;
    const sharing = this.#sharing();
    if (this.#closed.signal.aborted) return;
    if (this.#target?.sharing === sharing && this.#target.user === user) return;
    const { url, dict: name, identity: credentials } = exchange.link;
    // A read-only instance cannot lead the others that share its copy.
    const copy = host.isReadOnly ? undefined : [host.log.id, host.log.stored.scope].join();
    const target = {
      key: randomId(),
      url: url.href,
      name,
      copy,
      user,
      sharing,
      credentials,
      cursor,
    };
    const unfollowLast = this.#unfollow;
    exchange.listener = sharing === "poll" ? undefined : randomId();
    this.#target = target;
    this.#unfollow = follow({
      target,
      exchange,
      hear: (news) => this.#hear(news),
      assign: (isLeader) => this.#assign(isLeader),
      poll: (wait, signal) => this.#poll(wait, signal),
    });
    unfollowLast?.();
  }

  close(): void {
    this.#closed.abort();
    this.#options.exchange.listener = undefined;
    this.#unfollow?.();
  }

  #sharing(): Sharing {
    if (this.#options.exchange.serverFormat === undefined) return "poll";
    if (this.#apart && Date.now() < this.#apart.until) return this.#apart.sharing;
    return isInBrowser() ? "user" : "own";
  }

  #assign(isLeader: boolean): void {
    const isElected = isLeader && !this.isLeader;
    this.isLeader = isLeader;
    if (isElected) this.#options.onElected();
  }

  #hear({ cursor, reply }: WatchNews): void {
    const { exchange } = this.#options;
    if (reply) void this.#settle(exchange.take(reply, this.#closed.signal));
    else if (cursor) this.#pullTo(cursor);
    else this.#stepApart();
  }

  #pullTo(cursor: Cursor): void {
    const isQueued = this.#wanted !== undefined;
    this.#wanted = cursor;
    if (isQueued) return;
    const takeWanted = () => {
      const wanted = this.#wanted!;
      this.#wanted = undefined;
      return wanted;
    };
    void this.#settle(this.#options.exchange.pullTo(takeWanted, this.#closed.signal));
  }

  /** Another dict's credentials may not do for this one, or the watch's route may be closed. */
  #stepApart(): void {
    const sharing = this.#target?.sharing === "user" ? "own" : "poll";
    this.#apart = { sharing, until: Date.now() + timeApart };
    this.review();
    this.#options.onDoubt();
  }

  async #poll(wait: number, signal: AbortSignal): Promise<boolean> {
    const { exchange } = this.#options;
    const { receiver } = exchange;
    const before = receiver.cursor.position;
    const either = AbortSignal.any([signal, this.#closed.signal]);
    await this.#settle(exchange.poll(wait, either), either);
    return receiver.cursor.position !== before;
  }

  async #settle(trip: Promise<boolean>, signal = this.#closed.signal): Promise<void> {
    const isCurrent = await trip.catch(() => false);
    if (signal.aborted) return;
    if (isCurrent) return this.review();
    this.#options.exchange.renewListener();
    this.#options.onDoubt();
  }
}
