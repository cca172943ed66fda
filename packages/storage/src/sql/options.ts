import { longestTimer } from "@daybook/core";

export interface SqlStorageOptions {
  /** What the tables' names start with: `daybook_` by default. */
  readonly prefix?: string;
  /** Milliseconds between polls, where watchers cannot be notified: 250 on Postgres, 50 on SQLite. */
  readonly pollInterval?: number;
  /** Milliseconds that a call waits for a database that is down, locked or silent: 30,000. */
  readonly timeout?: number;
}

export type Settings = Required<SqlStorageOptions>;

function checkMilliseconds(name: string, value: number, least: number): void {
  if (Number.isInteger(value) && value >= least && value <= longestTimer) return;
  throw new TypeError(
    `${name} must be a whole number of milliseconds, ${least} to ${longestTimer}.`,
  );
}

export function checkOptions(options: SqlStorageOptions, defaultInterval: number): Settings {
  if (typeof options !== "object" || !options) {
    throw new TypeError("A storage's options must be an object.");
  }
  const { prefix = "daybook_", pollInterval = defaultInterval, timeout = 30_000 } = options;
  if (typeof prefix !== "string" || !/^[a-z_][a-z\d_]{0,39}$/.test(prefix)) {
    throw new TypeError(
      "prefix must be 1 to 40 lower-case letters, digits and underscores, and not start with a digit.",
    );
  }
  checkMilliseconds("pollInterval", pollInterval, 1);
  checkMilliseconds("timeout", timeout, 1000);
  return { prefix, pollInterval, timeout };
}
