import { longestTimer } from "@daybook/core";
import { DictDataError } from "@daybook/replica";
import { Refusal, shuttingDown } from "../http/refusal.js";
import type { HostedDict } from "./hosted-dict.js";

interface Lease {
  readonly dict: HostedDict;
  users: number;
  isBroken: boolean;
  idleTimer?: ReturnType<typeof setTimeout>;
}

/** Long enough for a client to go on from one request to its next. */
const absentTime = 1000;

/** The dicts in memory. One leaves when it has been idle, or when its storage has failed it. */
export class DictPool {
  readonly #leases = new Map<string, Lease>();
  readonly #unfinished = new Set<Promise<unknown>>();
  readonly #open: (name: string) => HostedDict;
  readonly #idleTime: number;
  #isClosed = false;

  constructor(open: (name: string) => HostedDict, idleTime: number) {
    this.#open = open;
    this.#idleTime = Math.min(idleTime, longestTimer);
  }

  get size(): number {
    return this.#leases.size;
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

  /** Keeps several in memory. A fault of one is the task's to notice, and to `discard` it for. */
  useAll<Result>(
    names: readonly string[],
    task: (dicts: readonly HostedDict[]) => Promise<Result>,
  ): Promise<Result> {
    const result = this.#holding(names, task);
    this.#track(result);
    return result;
  }

  /** The next request for this dict reads it afresh. */
  discard(name: string, dict: HostedDict): void {
    const lease = this.#leases.get(name);
    if (lease?.dict !== dict) return;
    lease.isBroken = true;
    this.#evict(name, lease);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    for (const [name, lease] of this.#leases) this.#evict(name, lease);
    while (this.#unfinished.size > 0) await Promise.all(this.#unfinished);
  }

  #attempt<Result>(name: string, task: (dict: HostedDict) => Promise<Result>): Promise<Result> {
    return this.#holding([name], async ([dict]) => {
      try {
        return await task(dict!);
      } catch (error) {
        if (!(error instanceof Refusal)) this.discard(name, dict!);
        throw error;
      }
    });
  }

  async #holding<Result>(
    names: readonly string[],
    task: (dicts: readonly HostedDict[]) => Promise<Result>,
  ): Promise<Result> {
    if (this.#isClosed) throw shuttingDown();
    const leases: Lease[] = [];
    try {
      for (const name of names) leases.push(this.#acquire(name));
      return await task(leases.map(({ dict }) => dict));
    } finally {
      leases.forEach((lease, index) => {
        lease.users--;
        if (lease.users === 0) this.#release(names[index]!, lease);
      });
    }
  }

  #acquire(name: string): Lease {
    const lease = this.#leases.get(name) ?? { dict: this.#open(name), users: 0, isBroken: false };
    this.#leases.set(name, lease);
    clearTimeout(lease.idleTimer);
    lease.users++;
    return lease;
  }

  #release(name: string, lease: Lease): void {
    if (this.#leases.get(name) !== lease) return this.#track(lease.dict.close(!lease.isBroken));
    // Anyone may ask about any number of dicts that do not exist, which must not pile up.
    const idleTime = lease.dict.exists ? this.#idleTime : Math.min(this.#idleTime, absentTime);
    lease.idleTimer = setTimeout(() => this.#evict(name, lease), idleTime);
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
