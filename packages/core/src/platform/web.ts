// Facts about browsers, workers and edge runtimes. Any global may be missing.
import type { ContextStore } from "./context-store.js";

export const pid: number = 0;

export function now(): Date {
  return new Date();
}

export function hostname(): string {
  return globalThis.location?.hostname ?? "";
}

/** A setting from outside the program: here, an item of localStorage. */
export function readSetting(name: string): string | undefined {
  try {
    return localStorage.getItem(name) ?? undefined;
  } catch {
    // It is missing in workers, and merely touching it throws in a sandboxed frame.
    return undefined;
  }
}

/** A bundle mixes Daybook with the app, so the package has no folder of its own. */
export function packageFolderOf(_file: string): string | undefined {
  return undefined;
}

/** Browsers cannot follow asynchronous calls, and a guess would tag other work's records. */
export function createContextStore<Value>(): ContextStore<Value> {
  let current: Value | undefined;
  return {
    getStore: () => current,
    run(value, callback) {
      const outer = current;
      current = value;
      try {
        return callback();
      } finally {
        current = outer;
      }
    },
  };
}
