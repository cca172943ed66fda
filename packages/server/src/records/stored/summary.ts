// A line of the catalog.
import { scopeKey, type Scope } from "@daybook/alerts/server";
import { z } from "zod";
import { minute, scopeSchema, type Block } from "./block.js";

export const summarySchema = z.object({
  /** Its records arrived between these times, by the servers' clocks. */
  opened: z.number(),
  closed: z.number(),
  /** Their timestamps lie between these. */
  earliest: z.number(),
  latest: z.number(),
  records: z.number(),
  /** Those of its index too. */
  bytes: z.number(),
  scopes: z.array(scopeSchema),
});

export type Summary = z.output<typeof summarySchema>;
export type Totals = Omit<Summary, "opened" | "closed">;

/** Clients name their own scopes, so a list of them needs a bound. It only serves as a menu. */
const maxScopes = 100;
const lastTime = 8.64e15;

export const noTotals: Totals = {
  earliest: lastTime,
  latest: -lastTime,
  records: 0,
  bytes: 0,
  scopes: [],
};

export function withBlock(totals: Totals, block: Block, indexBytes: number): Totals {
  let { earliest, latest, records } = totals;
  for (const [time, , , count] of block.counts) {
    earliest = Math.min(earliest, time * minute);
    latest = Math.max(latest, (time + 1) * minute - 1);
    records += count;
  }
  const bytes = totals.bytes + block.bytes + indexBytes;
  return { earliest, latest, records, bytes, scopes: uniteScopes([totals, block]) };
}

export function uniteScopes(holders: readonly { readonly scopes: readonly Scope[] }[]): Scope[] {
  const all = holders.flatMap(({ scopes }) => scopes);
  return [...new Map(all.map((scope) => [scopeKey(scope), scope])).values()].slice(0, maxScopes);
}
