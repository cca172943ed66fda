import { LineBatcher, type LogStorage, type StoredLog } from "@daybook/core";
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

/** The one log of a storage's notices. */
export class Notices {
  readonly log: StoredLog;
  readonly #batcher: LineBatcher;

  constructor(storage: LogStorage) {
    this.log = storage.open(noticeLogName);
    this.#batcher = new LineBatcher(this.log);
  }

  /** Resolves once it is durable. The result need not be awaited. */
  add(notice: Notice): Promise<unknown> {
    return this.#batcher.add(JSON.stringify(notice));
  }

  addSync(notice: Notice): void {
    this.log.appendSync?.([JSON.stringify(notice)]);
  }

  async end(): Promise<number> {
    return (await this.log.read(0, 0)).end;
  }

  async close(): Promise<void> {
    await this.#batcher.idle();
    await this.log.close();
  }
}
