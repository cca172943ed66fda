import type { LogLock } from "@daybook/core";
import { randomId } from "./rules.js";

const leaseMilliseconds = 10_000;

/** Gives a token the lease for so long, and says whether it could. A lease of 0 releases. */
export type SetLease = (
  token: string,
  milliseconds: number,
  how: "take" | "renew",
) => Promise<boolean>;

/** A lock that expires unless renewed. Its holder gives up before the server would. */
export async function tryLease(setLease: SetLease): Promise<LogLock | undefined> {
  const token = randomId();
  const held = new AbortController();
  let expiry: NodeJS.Timeout | undefined;

  async function extend(how: "take" | "renew"): Promise<void> {
    const askedAt = performance.now();
    if (!(await setLease(token, leaseMilliseconds, how))) return held.abort();
    clearTimeout(expiry);
    const left = leaseMilliseconds * 0.9 - (performance.now() - askedAt);
    expiry = setTimeout(() => held.abort(), Math.max(left, 0)).unref();
  }

  await extend("take");
  if (held.signal.aborted) return undefined;
  const renew = () => void extend("renew").catch(() => {});
  const renewal = setInterval(renew, leaseMilliseconds / 5).unref();
  held.signal.addEventListener("abort", () => clearInterval(renewal));

  return {
    signal: held.signal,
    async release() {
      if (held.signal.aborted) return;
      held.abort();
      // If the server cannot be told, the lease expires.
      await setLease(token, 0, "renew").catch(() => {});
    },
  };
}
