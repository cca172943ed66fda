import type { LogStorage, StoredLog } from "@daybook/core";
import { checkpointChecks } from "./checkpoint-checks.js";
import { creationChecks } from "./creation-checks.js";
import { ensure, pause } from "./expectations.js";
import { lineChecks } from "./line-checks.js";
import { sharingChecks } from "./sharing-checks.js";

/** One behaviour that every storage driver must have. */
export interface ConformanceCase {
  readonly name: string;
  /** Rejects, saying what was wrong, if the driver lacks it. */
  readonly run: () => Promise<void>;
}

/**
 * The storage contract as cases for any test framework, in Node or a browser. Each case calls
 * `createStorage` once, for a storage without logs. `timeout` is how many milliseconds a watcher
 * may take to be called.
 */
export function storageConformance(
  createStorage: () => LogStorage | Promise<LogStorage>,
  { timeout = 10_000 }: { readonly timeout?: number } = {},
): ConformanceCase[] {
  async function eventually(what: string, condition: () => boolean): Promise<void> {
    for (const deadline = Date.now() + timeout; !condition(); await pause(5)) {
      ensure(Date.now() < deadline, `Waited ${timeout} ms in vain for ${what}.`);
    }
  }

  const checks = { ...lineChecks, ...checkpointChecks, ...sharingChecks, ...creationChecks };
  return Object.entries(checks).map(([name, check]) => ({
    name,
    async run() {
      const storage = await createStorage();
      const opened: StoredLog[] = [];
      const open = (name = "log") => {
        const log = storage.open(name);
        opened.push(log);
        return log;
      };
      try {
        await check({ storage, open, eventually });
      } finally {
        await Promise.allSettled(opened.map((log) => log.close()));
      }
    },
  }));
}
