import { checkKeys, parseDuration } from "@daybook/core";

/** `createServer`'s `records`. The oldest go first when either bound is passed. */
export interface RecordSettings {
  /** How long a record is kept after it arrives: milliseconds, or a time such as `"30d"`. 14 days by default. */
  readonly keep?: string | number;
  /** The size of all kept records and their index. 1 GB by default. */
  readonly maxBytes?: number;
}

export interface Retention {
  readonly keep: number;
  readonly maxBytes: number;
  /** For how long a segment takes records, and how many bytes of them. */
  readonly segmentTime: number;
  readonly segmentBytes: number;
}

const day = 86_400_000;
/** A file's lines are counted when it is opened, which must not keep other requests waiting. */
const largestSegment = 2 ** 24;

/** Records go a segment at a time, so a segment is a small share of both bounds. */
export function readRetention(settings: RecordSettings): Retention {
  if (typeof settings !== "object" || !settings) {
    throw new TypeError('records must be an object, such as { keep: "30d" }.');
  }
  checkKeys(settings, ["keep", "maxBytes"], "records");
  const { keep: given = 14 * day, maxBytes = 1e9 } = settings;
  const keep = typeof given === "string" ? parseDuration(given) : given;
  if (typeof keep !== "number" || !(keep > 0)) {
    const shown = JSON.stringify(given);
    throw new RangeError(`records.keep must be a time such as "30d", not ${shown}.`);
  }
  if (typeof maxBytes !== "number" || !(maxBytes > 0)) {
    throw new RangeError("records.maxBytes must be a number above 0, such as 5e9.");
  }
  return {
    keep,
    maxBytes,
    segmentTime: Math.ceil(Math.min(keep / 100, day)),
    segmentBytes: Math.min(maxBytes / 16, largestSegment),
  };
}
