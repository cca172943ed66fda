import type { LogLock } from "@daybook/core";
import { randomId } from "../rules.js";
import type { Connection } from "./connection.js";
import { lease } from "./scripts.js";

const leaseMilliseconds = 10_000;

/** A key that expires unless renewed. Its holder gives up before the server would. */
export async function tryLease(
  connection: Connection,
  keys: string[],
): Promise<LogLock | undefined> {
  const token = randomId();
  const held = new AbortController();
  let expiry: NodeJS.Timeout | undefined;
  const send = (milliseconds: number, how: "take" | "renew") =>
    connection.run<number>(lease, keys, [token, String(milliseconds), how]);

  async function extend(how: "take" | "renew"): Promise<void> {
    const askedAt = performance.now();
    if (!(await send(leaseMilliseconds, how))) return held.abort();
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
      // If Redis cannot be told, the key expires.
      await send(0, "renew").catch(() => {});
    },
  };
}
