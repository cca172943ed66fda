import { using, type LogStorage } from "@daybook/core";
import { indexLines } from "../stored/block.js";
import type { Segment } from "../stored/catalog.js";
import { parseLine, readLines, segmentName } from "../stored/layout.js";
import { headerSchema } from "../stored/open-segment.js";
import { noTotals, uniteScopes, withBlock, type Totals } from "../stored/summary.js";
import { readIndex } from "./spans.js";

/** How many records these segments hold, from which scopes, and when the first arrived. */
export async function takeInventory(storage: LogStorage, segments: readonly Segment[]) {
  const all: (Totals & { opened?: number })[] = [];
  for (const { number, summary } of segments) all.push(summary ?? (await sumUp(storage, number)));
  return {
    opened: all[0]?.opened,
    records: all.reduce((sum, { records }) => sum + records, 0),
    scopes: uniteScopes(all.reverse()),
  };
}

async function sumUp(storage: LogStorage, segment: number) {
  const blocks = await readIndex(storage, segment);
  return using(storage.open(segmentName(segment)), async (log) => {
    const indexed = blocks.at(-1)?.to ?? 0;
    const tail = indexLines(indexed, (await readLines(log, indexed)).lines);
    const header = parseLine(headerSchema, (await log.read(0, 1)).lines[0]);
    const totals = [...blocks, tail].reduce((sum, block) => withBlock(sum, block, 0), noTotals);
    return { ...totals, opened: header?.opened };
  });
}
