import { DictDataError } from "@daybook/dict";
import { Refusal, shuttingDown } from "../http/refusal.js";
import type { HostedDict } from "./hosted-dict.js";

interface Lease {
  readonly dict: HostedDict;
  users: number;
  isBroken: boolean;
  idleTimer?: ReturnType<typeof setTimeout>;
}

/** The dicts in memory. One leaves when it has been idle, or when its storage has failed it. */
export class DictPool {
  readonly #leases = new Map<string, Lease>();
  readonly #unfinished = new Set<Promise<unknown>>();
  readonly #open: (name: string) => HostedDict;
  readonly #idleTime: number;
  #isClosed = false;

  constructor(open: (name: string) => HostedDict, idleTime: number) {
    this.#open = open;
    this.#idleTime = Math.min(idleTime, 2 ** 31 - 1);
  }

  use<Result>(name: string, task: (dict: HostedDict) => Promise<Result>): Promise<Result> {
    // A log that was removed or replaced underneath is worth one fresh look.
    const result = this.#attempt(name, task).catch((error: unknown) => {
      if (error instanceof DictDataError) return this.#attempt(name, task);
      throw error;
    });
    this.#track(result);
    return result;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    for (const [name, lease] of this.#leases) this.#evict(name, lease);
    while (this.#unfinished.size > 0) await Promise.all(this.#unfinished);
  }

  async #attempt<Result>(name: string, task: (dict: HostedDict) => Promise<Result>) {
    if (this.#isClosed) throw shuttingDown();
    const lease = this.#leases.get(name) ?? { dict: this.#open(name), users: 0, isBroken: false };
    this.#leases.set(name, lease);
    clearTimeout(lease.idleTimer);
    lease.users++;
    try {
      return await task(lease.dict);
    } catch (error) {
      if (!(error instanceof Refusal)) {
        lease.isBroken = true;
        this.#evict(name, lease);
      }
      throw error;
    } finally {
      if (--lease.users === 0) this.#release(name, lease);
    }
  }

  #release(name: string, lease: Lease): void {
    if (this.#leases.get(name) !== lease) return this.#track(lease.dict.close(!lease.isBroken));
    lease.idleTimer = setTimeout(() => this.#evict(name, lease), this.#idleTime);
    lease.idleTimer.unref?.();
  }

  #evict(name: string, lease: Lease): void {
    if (this.#leases.get(name) !== lease) return;
    this.#leases.delete(name);
    clearTimeout(lease.idleTimer);
    lease.dict.retire();
    if (lease.users === 0) this.#release(name, lease);
  }

  #track(work: Promise<unknown>): void {
    const settled: Promise<unknown> = work
      .catch(() => {})
      .then(() => this.#unfinished.delete(settled));
    this.#unfinished.add(settled);
  }
}
