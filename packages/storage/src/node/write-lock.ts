import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { leaseMilliseconds, withdraw, type ClaimKind, type Claims } from "./claims.js";
import { hasCode } from "./system-errors.js";

const patienceMilliseconds = 30_000;
/** Renaming a claim does not renew its lease, so it is used again only while it is this young. */
const reuseMilliseconds = 1000;

/** Random, so that two who stood back for each other do not meet again. */
const backOff = () => 1 + Math.random() * 4;

/** What an attempt gives when another thread has the lock. */
export class Busy {
  constructor(readonly claim: string) {}
}

/** A write claim, and its name between writes. */
interface OwnClaim {
  readonly active: string;
  readonly idle: string;
  readonly madeAt: number;
}

/**
 * Makes a thread the log's only writer. The lock is never held across an `await`, so a thread
 * cannot be in its own way, even in an exit listener. Between writes that follow closely, its claim
 * is renamed and not removed, which leaves the next sync much less to do.
 */
export class WriteLock {
  readonly #claims: Claims;
  #claim: OwnClaim | undefined;

  constructor(claims: Claims) {
    this.#claims = claims;
  }

  /** Whether it was held a moment ago, and can be taken again without creating anything. */
  get isWarm(): boolean {
    return this.#age() < reuseMilliseconds && fs.existsSync(this.#claim!.idle);
  }

  /** Runs a synchronous step under the lock, unless there is a claim of one of the given kinds. */
  attempt<Result>(step: () => Result, yieldsTo: readonly ClaimKind[] = ["write"]): Result | Busy {
    const reused = this.#reuseClaim();
    const claim = reused ?? this.#makeClaim();
    try {
      if (!reused) this.#claims.sweep(claim.active);
      const rival = this.#claims.rival(yieldsTo, claim.active);
      return rival ? new Busy(rival) : step();
    } finally {
      putAside(claim);
    }
  }

  run<Result>(step: () => Result): Promise<Result> {
    return whenFree(() => this.attempt(step));
  }

  /** For a step: throws if it has stalled so long that somebody who cannot see it broke the lock. */
  confirm(): void {
    if (this.#age() < leaseMilliseconds / 2) return;
    const { active } = this.#claim!;
    try {
      fs.utimesSync(active, new Date(), new Date());
    } catch (cause) {
      if (!hasCode(cause, "ENOENT")) throw cause;
      throw new Error(`This writer stalled for too long, and lost its lock ${active}.`, { cause });
    }
  }

  /** By the clock that leases are judged by, which may be set back. */
  #age(): number {
    return this.#claim ? Math.abs(Date.now() - this.#claim.madeAt) : Infinity;
  }

  #reuseClaim(): OwnClaim | undefined {
    const claim = this.#claim;
    if (!claim || this.#age() >= reuseMilliseconds) return undefined;
    try {
      fs.renameSync(claim.idle, claim.active);
      return claim;
    } catch {
      // Anybody may remove an idle claim.
      return undefined;
    }
  }

  #makeClaim(): OwnClaim {
    const madeAt = Date.now();
    const active = this.#claims.create("write");
    this.#claim = { active, idle: active.replace(/write(?=-[^/\\]*$)/, "idle"), madeAt };
    return this.#claim;
  }
}

function putAside({ active, idle }: OwnClaim): void {
  try {
    fs.renameSync(active, idle);
  } catch {
    withdraw(active);
  }
}

function checkPatience(since: number, { claim }: Busy): void {
  if (performance.now() - since < patienceMilliseconds) return;
  throw new Error(`Gave up waiting for the lock ${claim}. Its process may be stopped.`);
}

export async function whenFree<Result>(attempt: () => Result | Busy): Promise<Result> {
  const since = performance.now();
  while (true) {
    const result = attempt();
    if (!(result instanceof Busy)) return result;
    checkPatience(since, result);
    await sleep(backOff());
  }
}

export function whenFreeSync<Result>(attempt: () => Result | Busy): Result {
  const since = performance.now();
  while (true) {
    const result = attempt();
    if (!(result instanceof Busy)) return result;
    checkPatience(since, result);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, backOff());
  }
}
