// Where kept records lie in a storage. They are cut into numbered segments, each a log of records
// and a log that indexes them. Line N of the catalog sums up segment N once it is sealed, so the
// catalog's end is the number of the open segment. docs/records.md has the format.
import type { StoredLog } from "@daybook/core";
import type { z } from "zod";

/** The name carries the format's version. */
export const catalogName = "daybook:kept:1";
export const segmentName = (segment: number): string => `${catalogName}:${segment}`;
export const indexName = (segment: number): string => `${catalogName}:${segment}:index`;

/** More lines than fit in a segment. */
const keysInASegment = 2 ** 24;

/** A line's place among all segments. */
export function keyOf(segment: number, position: number): number {
  return segment * keysInASegment + position;
}

/** The lines from a position up to another, or to the log's end. */
export async function readLines(log: StoredLog, from: number, to = Infinity) {
  const lines: string[] = [];
  for (let next = from; ;) {
    const page = await log.read(next, to === Infinity ? undefined : to - next);
    // The lines that have been read were dropped meanwhile, and so were some after them.
    if (page.start > next) lines.length = 0;
    for (const line of page.lines) lines.push(line);
    next = Math.max(next, page.start) + page.lines.length;
    if (next >= Math.min(to, page.end)) return { lines, end: page.end };
  }
}

/** Undefined for a damaged line. All but the records can be done without, at some cost in time. */
export function parseLine<Data>(schema: z.ZodType<Data>, line = ""): Data | undefined {
  try {
    return schema.parse(JSON.parse(line));
  } catch {
    return undefined;
  }
}
