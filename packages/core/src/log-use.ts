// What the users of a stored log have in common.
import type { StoredLog } from "./storage.js";

/** Closes the log when the work has ended. */
export async function using<Result>(
  log: StoredLog,
  work: (log: StoredLog) => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await work(log);
  } finally {
    await log.close();
  }
}

/** Appends single lines. Those that come during one commit share the next. */
export class LineBatcher {
  readonly #log: StoredLog;
  #next: { readonly lines: string[]; readonly stored: Promise<unknown> } | undefined;
  #last: Promise<unknown> = Promise.resolve();

  constructor(log: StoredLog) {
    this.#log = log;
  }

  /** Resolves once the line is durable. The result need not be awaited. */
  add(line: string): Promise<unknown> {
    if (!this.#next) {
      const lines: string[] = [];
      const stored = this.#last.then(() => {
        this.#next = undefined;
        return this.#log.append(lines);
      });
      this.#next = { lines, stored };
      this.#last = stored.catch(() => {});
    }
    this.#next.lines.push(line);
    return this.#next.stored;
  }

  /** Resolves once each line so far is stored, or has failed. */
  idle(): Promise<unknown> {
    return this.#last;
  }
}
