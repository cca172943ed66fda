// What the page and `daybook logs` say to a server's `/records/…` routes. Each is a POST of JSON.
// Times are in milliseconds.
import type { Scope } from "@daybook/alerts/server";
import type { JsonObject } from "@daybook/core";

/** Which kept records are meant. A record must meet all that is given. */
export interface RecordSelection extends Partial<Scope> {
  /** Words, "phrases" and `key=value` pairs that must all match. A leading `-` reverses one. */
  readonly text?: string;
  /** As in a `RecordQuery`. */
  readonly filter?: JsonObject;
  /** The lowest level, as a number. */
  readonly level?: number;
  /** By the senders' timestamps. Both are inclusive. */
  readonly start?: number;
  readonly finish?: number;
  /** Only records whose keys are above `after`, and below `before`. */
  readonly after?: number;
  readonly before?: number;
}

/** One request does a bounded part of a search. */
export interface SearchStep {
  /**
   * Absent once the search is complete. To go on, ask again with this as `before`, or as `after`
   * where the order is `oldest`.
   */
  readonly next?: number;
  /** The key of the latest record that the server had, matching or not. As `after`, it gives news. */
  readonly latest: number;
}

/** The body of `/records/search`. */
export interface SearchRequest extends RecordSelection {
  /** Which come first, in the order in which the server took them. `newest` by default. */
  readonly order?: "newest" | "oldest";
  /** 100 by default, and 1,000 at most. */
  readonly limit?: number;
}

export interface KeptRecord {
  /** Names the record on every server of the storage. Later arrivals have higher keys. */
  readonly key: number;
  /** As `recordToJson` writes it. */
  readonly record: JsonObject;
}

/** It may hold fewer than `limit` records, or none, and still have a `next`. */
export interface SearchReply extends SearchStep {
  readonly records: KeptRecord[];
}

/** The body of `/records/count`, which works from the newest record back. */
export interface CountRequest extends RecordSelection {
  /** Counts by level, in periods of this length. Whole minutes are the quickest. */
  readonly period?: number;
}

/** The counts of a search's steps add up. */
export interface CountReply extends SearchStep {
  /** Periods start at multiples of their length. There are none unless `period` was given. */
  readonly periods: [start: number, levelnum: number, records: number][];
  /** The matching events of each group of errors. There are none if `period` was given. */
  readonly groups: [id: string, records: number][];
}

/** The reply to `/records/info`. */
export interface RecordsInfo {
  /** How long records are kept. Without it, this server has only its latest ones, in memory. */
  readonly keep?: number;
  /** The server has every record that it took from this time on. */
  readonly since: number;
  readonly records: number;
  /** The apps and environments that those records name. */
  readonly scopes: Scope[];
  /** The server's clock. */
  readonly now: number;
}
