import type { Receiver } from "@daybook/dict/internal";
import { randomId, type Cursor } from "@daybook/replica/internal";
import type { Exchange } from "../exchange.js";
import type { WatchNews } from "../protocol.js";
import type { ServerLink } from "../server-link.js";
import { follow } from "./hub.js";
import { isInBrowser } from "./tabs.js";
import type { Role, Sharing, WatchTarget } from "./watch-target.js";

export interface SubscriptionOptions {
  readonly link: ServerLink;
  readonly dict: string;
  readonly receiver: Receiver;
  readonly exchange: Exchange;
  /** The id of the local copy, if this instance can lead the others that share it. */
  readonly copy: () => string | undefined;
  readonly onElected: () => void;
  readonly onCutOff: () => void;
  /** The copy may be behind. A round is to find out, so that there is one backoff and one status. */
  readonly onDoubt: () => void;
}

/** Milliseconds after which a dict that was refused on a shared connection tries one again. */
const timeApart = 60_000;

/** One dict's place on a live connection: it makes the watch target, and acts on what it hears. */
export class Subscription {
  role: Role = { isLeader: false, isCutOff: false };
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
    const { link, dict, receiver, exchange, copy } = this.#options;
    const { user, cursor } = receiver;
    const sharing = this.#sharing();
    if (this.#closed.signal.aborted) return;
    if (this.#target?.sharing === sharing && this.#target.user === user) return;
    const [key, url, credentials] = [randomId(), link.url.href, link.identity];
    const target = { key, url, name: dict, copy: copy(), user, sharing, credentials, cursor };
    const unfollowLast = this.#unfollow;
    exchange.listener = sharing === "poll" ? undefined : randomId();
    this.#target = target;
    this.#unfollow = follow({
      target,
      link,
      cursor: () => receiver.cursor,
      listener: () => exchange.listener,
      hear: (news) => this.#hear(news),
      assign: (role) => this.#assign(role),
      onInterrupted: () => exchange.renewListener(),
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

  #assign(role: Role): void {
    const { onElected, onCutOff, onDoubt } = this.#options;
    const before = this.role;
    this.role = role;
    if (role.isCutOff !== before.isCutOff) (role.isCutOff ? onCutOff : onDoubt)();
    if (role.isLeader && !before.isLeader) onElected();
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
    const { receiver, exchange } = this.#options;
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
