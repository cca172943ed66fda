import { recordFromJson, type LogRecord } from "@daybook/core";
import type { FeedPage } from "../../messages.js";

/** The records that the page has received, the oldest leaving once there are too many. */
export class RecordLog {
  readonly records: LogRecord[] = [];
  /** Where the next page starts. */
  cursor: number | undefined;
  /** The server keeps only its latest records, and some may have gone before the page asked. */
  hasGaps = false;
  readonly #sizes: number[] = [];
  #size = 0;

  constructor(
    private readonly mostRecords = 100_000,
    private readonly mostCharacters = 100_000_000,
  ) {}

  /** Returns how many of the oldest records made way. */
  take({ records, cursor }: FeedPage): number {
    if (this.cursor !== undefined && cursor - this.cursor > records.length) this.hasGaps = true;
    this.cursor = cursor;
    for (const json of records) {
      const record = recordFromJson(json);
      if (!record) continue;
      const size = JSON.stringify(json).length;
      this.records.push(record);
      this.#sizes.push(size);
      this.#size += size;
    }
    let dropped = 0;
    while (this.records.length - dropped > this.mostRecords || this.#size > this.mostCharacters) {
      this.#size -= this.#sizes[dropped++]!;
    }
    this.records.splice(0, dropped);
    this.#sizes.splice(0, dropped);
    return dropped;
  }
}
