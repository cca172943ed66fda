import fs from "node:fs";
import type { LogLock } from "@daybook/core";
import { randomId } from "../rules.js";
import { leaseMilliseconds, type Claims } from "./claims.js";
import { ifPossible } from "./system-errors.js";
import { tryExclusively, whenFree, withdraw } from "./write-lock.js";

/** Deciding under the write lock means that of several candidates exactly one wins. */
export function elect(claims: Claims): Promise<LogLock | undefined> {
  return whenFree(() =>
    tryExclusively(claims, () => {
      if (claims.rivals("elect").length > 0) return undefined;
      const { path, descriptor } = claims.create("elect", randomId());
      ifPossible(() => fs.closeSync(descriptor));
      return hold(path);
    }),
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
