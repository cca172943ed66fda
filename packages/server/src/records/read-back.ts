// `server.records`.
import { checkKeys, compileQuery, type LogRecord, type RecordQuery } from "@daybook/core";
import type { RecordStore } from "./record-store.js";

export interface KeptRecordQuery extends RecordQuery {
  /** Words, "phrases" and `key=value` pairs, as in the inspector's filter. */
  readonly text?: string;
  /** Which come first, in the order in which the server took them. `oldest` by default. */
  readonly order?: "oldest" | "newest";
  readonly signal?: AbortSignal;
}

/** The records that the servers of a storage have kept. */
export interface KeptRecords {
  read(query?: KeptRecordQuery): Promise<LogRecord[]>;
  /** The same, a page at a time, up to the latest that there was when it began. */
  scan(query?: KeptRecordQuery): AsyncIterable<LogRecord>;
}

const queryKeys = ["filter", "text", "start", "finish", "limit", "order", "signal"];
const pageLength = 1000;

export function keptRecords(store: RecordStore | undefined): KeptRecords {
  async function* scan(query: KeptRecordQuery = {}): AsyncGenerator<LogRecord> {
    if (!store?.isStored) {
      throw new Error('This server keeps no records. Give createServer records: { keep: "14d" }.');
    }
    checkQuery(query);
    const { filter, text, order = "oldest", signal } = query;
    const [start, finish] = [query.start, query.finish].map(toTime);
    let left = Math.floor(query.limit ?? Infinity);
    let range: { after?: number; before?: number } = {};
    while (left > 0) {
      const limit = Math.min(left, pageLength);
      const search = { filter, text, start, finish, order, limit, ...range };
      const { matches, next, latest } = await store.searcher.search(search, signal);
      for (const { record } of matches) yield record;
      if (next === undefined) return;
      left -= matches.length;
      range =
        order === "newest" ? { before: next } : { after: next, before: range.before ?? latest + 1 };
    }
  }

  async function read(query?: KeptRecordQuery): Promise<LogRecord[]> {
    const records: LogRecord[] = [];
    for await (const record of scan(query)) records.push(record);
    return records;
  }

  return { read, scan };
}

function checkQuery(query: KeptRecordQuery): void {
  checkKeys(query, queryKeys, "A query");
  const { text = "", order = "oldest", signal: _signal, ...rest } = query;
  compileQuery(rest);
  if (typeof text !== "string") throw new TypeError("The query's text must be a string.");
  if (order !== "oldest" && order !== "newest") {
    throw new RangeError(`The query's order must be "oldest" or "newest", not "${String(order)}".`);
  }
}

function toTime(date: Date | undefined): number | undefined {
  return date === undefined ? undefined : new Date(date).getTime();
}
