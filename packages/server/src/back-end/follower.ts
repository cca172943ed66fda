import { waitAtMost, type LogLock, type LogStorage, type StoredLog } from "@daybook/core";
import { Following, type Registration } from "@daybook/dict/following";
import { FeedScheduler, type SchedulerOptions } from "./feed-scheduler.js";
import { HeldLock } from "./held-lock.js";
import { NoticeReader, progressLogName } from "./notice-reader.js";

export interface FollowerOptions extends Omit<SchedulerOptions, "storage" | "follower" | "lock"> {
  readonly name: string;
  /** The driver itself, by which this process's writers find the follower at once. */
  readonly driver: LogStorage;
}

/** Milliseconds between tries for the lock, and between a running follower's rounds of upkeep. */
const interval = 1000;
/** For how long one that stops keeps its lock for the calls under way: as long as if it had died. */
const stopPatience = 10_000;

/** One server's part in a follower: it waits for the follower's lock, and runs it while it has that. */
export class Follower {
  /** Resolves once it has stopped, or has been unfollowed. */
  readonly ended: Promise<void>;
  readonly #options: FollowerOptions;
  readonly #following: Following;
  readonly #progressLog: StoredLog;
  readonly #stopping = new AbortController();
  #registration: Registration | undefined;
  #scheduler: FeedScheduler | undefined;
  #isWoken = false;
  #endSleep: (() => void) | undefined;

  constructor(options: FollowerOptions) {
    this.#options = options;
    this.#following = Following.acquire(options.driver);
    this.#following.registry.add(options.name);
    this.#progressLog = this.#following.storage.open(progressLogName(options.name));
    this.ended = this.#run();
  }

  /** How many dicts have entries that it has yet to finish, if this server runs it. */
  get waiting(): number | undefined {
    return this.#scheduler?.waiting;
  }

  /** If the storage is away, it resolves without the place stored, and the entries come again. */
  stop(): Promise<void> {
    this.#stopping.abort();
    this.#wake();
    return waitAtMost(stopPatience + 2 * interval, this.ended);
  }

  async #run(): Promise<void> {
    const { report } = this.#options;
    do {
      try {
        const lock = (await this.#isRegistered()) && (await this.#progressLog.tryLock());
        if (lock) await this.#lead(lock).finally(() => lock.release());
      } catch (error) {
        report(error);
      }
    } while (await this.#sleep(this.#stopping.signal));
    await this.#progressLog.close().catch(report);
    await this.#following.release().catch(report);
  }

  /** Stops it, if it has been unfollowed. */
  async #isRegistered(): Promise<boolean> {
    const { name, report } = this.#options;
    const followers = await this.#following.registry.current();
    const own = (this.#registration ??= followers.find((other) => other.name === name));
    if (this.#stopping.signal.aborted) return false;
    if (own && followers.some(({ token }) => token === own.token)) return true;
    report(new Error(`Follower "${name}" has stopped, since the storage has forgotten it.`));
    void this.stop();
    return false;
  }

  async #lead(lock: LogLock): Promise<void> {
    const { report } = this.#options;
    const { storage } = this.#following;
    const follower = this.#registration!;
    const signal = AbortSignal.any([lock.signal, this.#stopping.signal]);
    const reader = new NoticeReader(this.#following, this.#progressLog, follower, report);
    const held = new HeldLock(signal);
    const scheduler = new FeedScheduler({ ...this.#options, storage, follower, lock: held });
    this.#scheduler = scheduler;
    reader.watch(() => this.#wake());
    let nextUpkeep = 0;
    do {
      try {
        for (const notice of await reader.read()) scheduler.take(notice);
        if (reader.hasMore) this.#wake();
        if (performance.now() < nextUpkeep) continue;
        const unfinished = scheduler.unfinished();
        // A long list is stored less often.
        nextUpkeep = performance.now() + interval / 2 + unfinished.length;
        scheduler.poll();
        if (await this.#isRegistered()) await reader.store(unfinished);
      } catch (error) {
        report(error);
      }
    } while (await this.#sleep(signal));
    await waitAtMost(stopPatience, scheduler.close());
    this.#scheduler = undefined;
    if (!lock.signal.aborted) await reader.store(scheduler.unfinished()).catch(report);
    await reader.close();
  }

  #wake(): void {
    this.#isWoken = true;
    this.#endSleep?.();
  }

  /** Resolves with whether to go on. Its timer keeps the process alive, as a listening port would. */
  async #sleep(signal: AbortSignal): Promise<boolean> {
    if (!this.#isWoken && !signal.aborted) {
      await waitAtMost(interval, new Promise<void>((resolve) => (this.#endSleep = resolve)));
    }
    this.#isWoken = false;
    return !signal.aborted;
  }
}
