import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import type { Claims } from "./claims.js";
import { ifPossible, unlessMissing } from "./system-errors.js";

const patienceMilliseconds = 30_000;

/** Random, so that two who stood back for each other do not meet again. */
const backOff = () => 1 + Math.random() * 4;

/** What an attempt gives when another thread has the lock. */
export class Busy {
  constructor(readonly claim: string) {}
}

/**
 * Runs a synchronous step as the log's only writer. The lock is never held across an `await`, so
 * a thread cannot be in its own way, even in an exit listener.
 */
export function tryExclusively<Result>(claims: Claims, step: () => Result): Result | Busy {
  const { path, descriptor } = claims.create("write");
  try {
    ifPossible(() => fs.closeSync(descriptor));
    const [rival] = claims.rivals("write", path);
    return rival ? new Busy(rival) : step();
  } finally {
    withdraw(path);
  }
}

/** A claim left behind would block all others, so a failure to remove it is retried. */
export function withdraw(claim: string): void {
  try {
    unlessMissing(() => fs.unlinkSync(claim));
  } catch {
    setTimeout(withdraw, 100, claim).unref();
  }
}

function checkPatience(since: number, { claim }: Busy): void {
  if (performance.now() - since < patienceMilliseconds) return;
  throw new Error(`Gave up waiting for the lock ${claim}. Its process may be stopped.`);
}

export async function whenFree<Result>(attempt: () => Result | Busy): Promise<Result> {
  for (const since = performance.now(); ; await sleep(backOff())) {
    const result = attempt();
    if (!(result instanceof Busy)) return result;
    checkPatience(since, result);
  }
}

export function whenFreeSync<Result>(attempt: () => Result | Busy): Result {
  for (const since = performance.now(); ;) {
    const result = attempt();
    if (!(result instanceof Busy)) return result;
    checkPatience(since, result);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, backOff());
  }
}
