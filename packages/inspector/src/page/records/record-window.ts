import { recordFromJson, type LogRecord } from "@daybook/core";
import type { SearchReply, SearchRequest } from "../../record-messages.js";

export interface Row {
  readonly key: number;
  readonly record: LogRecord;
  /** In characters of JSON. */
  readonly size: number;
}

export type Side = "older" | "newer";

const pageLength = 100;
const mostRows = 2000;
const mostCharacters = 30_000_000;
/** More than a screen holds, with the pages on either side of it. */
const fewestRows = 300;

/**
 * A stretch of a search's results, with no gap in it. As it grows on one side it lets go of the
 * other, which can be fetched again.
 */
export class RecordWindow {
  /** In order of arrival. */
  rows: Row[] = [];
  /** Whether results may lie beyond each side, not counting those that arrive from now on. */
  readonly hasMore: Record<Side, boolean>;
  /** The older results have keys below `before`, and the newer ones above `after`. */
  #before: number | undefined;
  #after: number | undefined;

  /** It starts empty, at one end of the results or at a record's key. */
  constructor(start: "newest" | "oldest" | number) {
    this.hasMore = { older: start !== "oldest", newer: start !== "newest" };
    if (typeof start === "number") [this.#before, this.#after] = [start + 1, start];
  }

  request(side: Side): SearchRequest {
    return side === "older"
      ? { order: "newest", before: this.#before, limit: pageLength }
      : { order: "oldest", after: this.#after, limit: pageLength };
  }

  take(side: Side, { records, next, latest }: SearchReply): void {
    const rows = records.flatMap(({ key, record: json }) => {
      const record = recordFromJson(json);
      return record ? [{ key, record, size: JSON.stringify(json).length }] : [];
    });
    this.hasMore[side] = next !== undefined;
    if (side === "older") {
      this.rows = [...rows.reverse(), ...this.rows];
      this.#before = next;
      this.#after ??= latest;
    } else {
      this.rows = [...this.rows, ...rows];
      this.#after = next ?? latest;
    }
    this.#trim(side === "older" ? "newer" : "older");
  }

  dropBefore(time: number): void {
    this.rows = this.rows.filter(({ record }) => record.timestamp.getTime() >= time);
  }

  #trim(side: Side): void {
    const { rows } = this;
    let size = rows.reduce((sum, row) => sum + row.size, 0);
    while (rows.length > mostRows || (rows.length > fewestRows && size > mostCharacters)) {
      const lost = (side === "older" ? rows.shift() : rows.pop())!;
      size -= lost.size;
      this.hasMore[side] = true;
      if (side === "older") this.#before = lost.key + 1;
      else this.#after = lost.key - 1;
    }
  }
}
