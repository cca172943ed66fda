// A line of a segment's index. It says enough of a run of records for a search to pass over them,
// and for a chart to count them, without reading them.
import { scopeKey, scopeOf, type Scope } from "@daybook/alerts/server";
import { recordFromLine } from "@daybook/core";
import { z } from "zod";
import { encodeFilter } from "./bloom-filter.js";
import { addTokens } from "./tokens.js";

export const minute = 60_000;
/** A block ends at whichever comes first. */
export const blockLines = 256;
export const blockBytes = 2 ** 18;

/** `scope` is a place in the block's `scopes`, and `minute` counts from 1970. */
export type Count = [minute: number, levelnum: number, scope: number, records: number];

export const scopeSchema = z.object({ app: z.string(), environment: z.string() });

export const blockSchema = z.object({
  /** Its lines' positions in the segment. `to` is exclusive. */
  from: z.int(),
  to: z.int(),
  bytes: z.number(),
  scopes: z.array(scopeSchema),
  // One search may parse a million of these, so they are not checked one by one.
  counts: z.custom<Count[]>(Array.isArray),
  /** A Bloom filter. */
  tokens: z.base64().min(1),
});

export type Block = z.output<typeof blockSchema>;

const encoder = new TextEncoder();
let scratch = new Uint8Array(0);

/** What a line takes in UTF-8, with its line break. */
export function bytesOf(line: string): number {
  if (scratch.length < line.length * 3) scratch = new Uint8Array(line.length * 3);
  return encoder.encodeInto(line, scratch).written + 1;
}

/** The block of these lines, of which the first is at `from`. */
export function indexLines(from: number, lines: readonly string[]): Block {
  const scopes = new Map<string, { scope: Scope; place: number }>();
  const counts = new Map<string, Count>();
  const tokens = new Set<string>();
  let bytes = 0;
  for (const line of lines) {
    bytes += bytesOf(line);
    const record = recordFromLine(line);
    if (!record) continue;
    addTokens(record, tokens);
    const scope = scopeOf(record);
    const name = scopeKey(scope);
    if (!scopes.has(name)) scopes.set(name, { scope, place: scopes.size });
    const { place } = scopes.get(name)!;
    const time = Math.floor(record.timestamp.getTime() / minute);
    const key = `${time} ${record.levelnum} ${place}`;
    if (!counts.has(key)) counts.set(key, [time, record.levelnum, place, 0]);
    counts.get(key)![3]++;
  }
  return {
    from,
    to: from + lines.length,
    bytes,
    scopes: Array.from(scopes.values(), ({ scope }) => scope),
    counts: [...counts.values()],
    tokens: encodeFilter(tokens),
  };
}
