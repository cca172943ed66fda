import fs from "node:fs";
import type { LogLock } from "@daybook/core";
import { randomId } from "../rules.js";
import { leaseMilliseconds, withdraw } from "./claims.js";
import type { LogFile } from "./log-file.js";

/** Deciding under the write lock means that of several candidates exactly one wins. */
export function elect({ claims, lock }: LogFile): Promise<LogLock | undefined> {
  return lock.run(() =>
    claims.rival(["elect"]) ? undefined : hold(claims.create("elect", randomId())),
  );
}

function hold(claim: string): LogLock {
  const held = new AbortController();
  const end = () => {
    clearInterval(renewal);
    withdraw(claim);
    held.abort();
  };
  const renewal = setInterval(() => {
    try {
      fs.utimesSync(claim, new Date(), new Date());
    } catch {
      end();
    }
  }, leaseMilliseconds / 5).unref();
  return { signal: held.signal, release: () => Promise.resolve(end()) };
}
