import type { LogStorage, StoredLog } from "@daybook/core";
import type { Retention } from "../retention.js";
import { catalogName, indexName, parseLine, readLines, segmentName } from "./layout.js";
import { summarySchema, type Summary } from "./summary.js";

export interface Segment {
  readonly number: number;
  /** The open segment has none, nor has one whose line of the catalog is damaged. */
  readonly summary?: Summary;
}

/** The sealed segments, oldest first, and which of them the bounds leave room for. */
export class Catalog {
  readonly #log: StoredLog;

  constructor(
    private readonly storage: LogStorage,
    private readonly retention: Retention,
  ) {
    this.#log = storage.open(catalogName);
  }

  async openNumber(): Promise<number> {
    return (await this.#log.read(0, 0)).end;
  }

  /** The segments that are within the bounds, and last the open one. */
  async list(now: number): Promise<Segment[]> {
    const { kept, end } = await this.#read(now);
    return [...kept, { number: end }];
  }

  /** It does nothing if another server has added this segment. */
  async add(number: number, summary: Summary): Promise<void> {
    await this.#log.append([JSON.stringify(summary)], { end: number });
  }

  /** A segment's logs go before its line, so that a crash leaves none that nothing names. */
  async removeOld(now: number): Promise<void> {
    const { old } = await this.#read(now);
    if (old.length === 0) return;
    for (const { number } of old) {
      await this.storage.remove(segmentName(number));
      await this.storage.remove(indexName(number));
    }
    const { id } = await this.#log.read(0, 0);
    await this.#log.drop({ id, position: old.at(-1)!.number + 1 });
  }

  close(): Promise<void> {
    return this.#log.close();
  }

  async #read(now: number) {
    const { keep, maxBytes, segmentBytes } = this.retention;
    const { lines, end } = await readLines(this.#log, 0);
    const all = lines.map((line, at) => ({
      number: end - lines.length + at,
      summary: parseLine(summarySchema, line),
    }));
    // The open segment's room is set aside, so that the bound holds while it fills.
    let bytes = segmentBytes;
    const lastOld = all.findLastIndex(({ summary }) => {
      bytes += summary?.bytes ?? segmentBytes;
      return bytes > maxBytes || (!!summary && summary.closed < now - keep);
    });
    return { old: all.slice(0, lastOld + 1), kept: all.slice(lastOld + 1), end };
  }
}
