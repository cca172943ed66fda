import { createRetryLoop, pause } from "@daybook/transports";
import { messageOf, SyncError } from "../errors.js";
import type { SyncConnection, SyncHost, SyncStatus } from "./contract.js";
import { Exchange, type Send } from "./exchange.js";
import { resync } from "./restart.js";

export type { Send };

/** Under the idle time-outs of common proxies. */
const longPollWait = 25_000;
const electionInterval = 1000;

interface Waiter {
  /** The first round that began after the call, and so covers its writes. */
  readonly round: number;
  readonly settle: (error?: Error) => void;
}

/**
 * Decides when to talk to the server. Rounds push what is pending and catch up, with backoff. One
 * instance for each local copy also holds a long poll, and the others read its news from storage.
 */
export class SyncClient implements SyncConnection {
  readonly #host: SyncHost;
  readonly #exchange: Exchange;
  readonly #retryLoop = createRetryLoop();
  readonly #closed = new AbortController();
  readonly #waiters = new Set<Waiter>();
  #failure: SyncError | undefined;
  /** Whether the last word from the server left nothing to fetch. */
  #isCurrent = false;
  #isLeader = false;
  #isRunning = false;
  #isRoundDue = false;
  /** Whether the next round must hear from the server even if it has nothing to push. */
  #isPullDue = false;
  #rounds = 0;
  #onOutcome: (() => void) | undefined;
  readonly #recheck = () => {
    this.#isCurrent = false;
    this.#wake();
  };

  constructor(host: SyncHost, send: Send, isLive: boolean) {
    this.#host = host;
    this.#exchange = new Exchange(host, send);
    globalThis.addEventListener?.("offline", this.#recheck);
    this.#wake();
    if (isLive) void this.#lead();
  }

  status(): Omit<SyncStatus, "pending"> {
    const error = this.#failure;
    if (error) return { state: error.code === "offline" ? "offline" : "error", error };
    const { progress } = this.#exchange;
    if (progress) return { state: "syncing", progress };
    return {
      state: this.#isCurrent && this.#host.log.replica.pendingCount === 0 ? "synced" : "syncing",
    };
  }

  advanced(isOwn: boolean): void {
    // Each instance pushes its own writes, and the leader what others leave behind.
    if ((isOwn || this.#isLeader) && this.#host.log.replica.logged.size > 0) this.#wake(false);
  }

  sync(timeout: number): Promise<void> {
    return new Promise((resolve, reject) => {
      let replies = this.#exchange.replies;
      // Unlike the backoff's, this timer keeps a Node process alive while somebody waits.
      const timer = setInterval(
        () => {
          if (replies === this.#exchange.replies) {
            waiter.settle(
              this.#failure ??
                new SyncError("offline", `The server did not answer in ${timeout} ms.`),
            );
          }
          replies = this.#exchange.replies;
        },
        Math.min(timeout, 2 ** 31 - 1),
      );
      const waiter: Waiter = {
        round: this.#rounds + 1,
        settle: (error) => {
          clearInterval(timer);
          this.#waiters.delete(waiter);
          if (error) reject(error);
          else resolve();
        },
      };
      this.#waiters.add(waiter);
      if (this.#closed.signal.aborted) return this.close();
      this.#wake();
      this.#retryLoop.nudge();
    });
  }

  async resync(keep: "local" | "server"): Promise<void> {
    await resync(this.#host.log, keep);
    this.#isCurrent = false;
    await this.sync(30_000);
  }

  close(): void {
    globalThis.removeEventListener?.("offline", this.#recheck);
    this.#closed.abort();
    this.#onOutcome?.();
    for (const waiter of this.#waiters)
      waiter.settle(new SyncError("offline", "The dict was closed."));
  }

  #wake(mustPull = true): void {
    this.#isRoundDue = true;
    this.#isPullDue ||= mustPull;
    if (!this.#isRunning) void this.#runRounds();
  }

  async #runRounds(): Promise<void> {
    const { signal } = this.#closed;
    this.#isRunning = true;
    try {
      while (this.#isRoundDue) {
        await this.#retryLoop.run(() => this.#round(signal), {
          signal,
          minDelay: 250,
          maxDelay: 15_000,
          onFailure: (error) => this.#failed(error),
        });
      }
    } catch {
      // Only closing ends the retry loop.
    }
    this.#isRunning = false;
  }

  async #round(signal: AbortSignal): Promise<void> {
    const { log, saver, onStatus } = this.#host;
    const { replica } = log;
    const round = ++this.#rounds;
    let mustAsk = this.#isPullDue;
    this.#isRoundDue = this.#isPullDue = false;
    await saver.flush();
    if (mustAsk) await log.run(() => log.catchUp());
    // Entries written from here on belong to the next round, or a busy dict would never end one.
    const newest = [...replica.logged.keys()].at(-1) ?? "";
    const isOwed = () => replica.logged.has(newest);
    while (mustAsk || !this.#isCurrent || isOwed()) {
      // Pulling comes first, since it tells who the user is, and works for one who may only read.
      const mayPush = this.#isCurrent && isOwed() && !!replica.link?.cursor;
      this.#isCurrent = await (mayPush ? this.#exchange.push(signal) : this.#exchange.pull(signal));
      mustAsk = false;
      if (this.#failure?.code === "offline") this.#failure = undefined;
      if (this.#isCurrent) this.#onOutcome?.();
    }
    this.#failure = undefined;
    onStatus();
    for (const waiter of this.#waiters) if (waiter.round <= round) waiter.settle();
  }

  #failed(cause: unknown): void {
    const isPaused = cause instanceof SyncError;
    const error = isPaused
      ? cause
      : new SyncError("offline", `Cannot sync: ${messageOf(cause)}`, { cause });
    const isNews = error.code !== this.#failure?.code;
    this.#failure = error;
    this.#isPullDue = true;
    if (error.code !== "unauthorized") this.#isCurrent = false;
    if (isPaused && isNews) this.#host.report(error);
    // A round that began before the call may have had credentials that were replaced since.
    if (isPaused)
      for (const waiter of this.#waiters) if (waiter.round <= this.#rounds) waiter.settle(error);
    this.#onOutcome?.();
    this.#host.onStatus();
  }

  /** Waits until the copy is current, or a round has failed, and tells which. */
  async #catchesUp(): Promise<boolean> {
    if (!this.#isCurrent) await new Promise<void>((resolve) => (this.#onOutcome = resolve));
    return this.#isCurrent;
  }

  async #lead(): Promise<void> {
    const closed = this.#closed.signal;
    // Without it a Node process would end whenever no poll is open, as while the server restarts.
    const keepAlive = setInterval(() => {}, 2 ** 30);
    while (!closed.aborted) {
      // An instance that cannot sync, as after its login ran out, leaves the poll to one that can.
      if (!(await this.#catchesUp())) continue;
      const lock = await this.#host.log.stored.tryLock().catch(() => undefined);
      if (lock && !closed.aborted) {
        this.#isLeader = true;
        this.advanced(false);
        await this.#listen(AbortSignal.any([closed, lock.signal]));
        this.#isLeader = false;
      }
      await lock?.release().catch(() => {});
      await pause(electionInterval, closed);
    }
    clearInterval(keepAlive);
  }

  /** A failed poll is left to the rounds, so that there is one backoff and one status. */
  async #listen(signal: AbortSignal): Promise<void> {
    while (!signal.aborted && (await this.#catchesUp())) {
      const cursor = this.#host.log.replica.link?.cursor;
      const began = Date.now();
      try {
        signal.throwIfAborted();
        if (!(await this.#exchange.pull(signal, longPollWait))) this.#recheck();
      } catch {
        if (!signal.aborted) this.#recheck();
      }
      // A server that will not wait, as while it shuts down, must not be asked in a tight loop.
      if (cursor === this.#host.log.replica.link?.cursor)
        await pause(Math.min(500, began + 500 - Date.now()), signal);
    }
  }
}
