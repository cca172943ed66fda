import type { LogStorage, StoredLog } from "@daybook/core";
import { reservedPrefix } from "../names.js";

/**
 * Tells followers which dict to look at. One is durable before an append begins, so no crash hides
 * the append, and a second follows once that has ended.
 * @keepNames It is stored.
 */
export interface Notice {
  readonly dict: string;
  /** A random token, the same in both. */
  readonly append?: string;
  readonly hasEnded?: true;
}

export const noticeLogName = `${reservedPrefix}notices`;

/** The one log of a storage's notices. Those that come during one commit share the next. */
export class Notices {
  readonly log: StoredLog;
  #next: { readonly lines: string[]; readonly stored: Promise<unknown> } | undefined;
  #last: Promise<unknown> = Promise.resolve();

  constructor(storage: LogStorage) {
    this.log = storage.open(noticeLogName);
  }

  /** Resolves once it is durable. The result need not be awaited. */
  add(notice: Notice): Promise<unknown> {
    if (!this.#next) {
      const lines: string[] = [];
      const stored = this.#last.then(() => {
        this.#next = undefined;
        return this.log.append(lines);
      });
      this.#next = { lines, stored };
      this.#last = stored.catch(() => {});
    }
    this.#next.lines.push(JSON.stringify(notice));
    return this.#next.stored;
  }

  addSync(notice: Notice): void {
    this.log.appendSync?.([JSON.stringify(notice)]);
  }

  async end(): Promise<number> {
    return (await this.log.read(0, 0)).end;
  }

  async close(): Promise<void> {
    await this.#last;
    await this.log.close();
  }
}
