// Walks the segments, a block at a time.
import { recordFromLine, using, type LogRecord, type LogStorage } from "@daybook/core";
import { blockLines, blockSchema, type Block } from "../stored/block.js";
import type { Segment } from "../stored/catalog.js";
import { indexName, keyOf, parseLine, readLines, segmentName } from "../stored/layout.js";
import { sealLine } from "../stored/open-segment.js";
import type { Selection } from "./selection.js";

export interface Match {
  readonly key: number;
  readonly line: string;
  readonly record: LogRecord;
}

/** A run of lines that lies within a walk's range. */
export interface Span {
  /** The key that it ends with, in the walk's order. */
  readonly lastKey: number;
  /** What the index says of exactly these lines, if anything. */
  readonly block?: Block;
  /** In the walk's order. It reads nothing if the index rules a match out. */
  readonly matches: () => Promise<Match[]>;
}

export interface Walk {
  readonly storage: LogStorage;
  readonly segments: readonly Segment[];
  readonly selection: Selection;
  /** Both are exclusive. */
  readonly after: number;
  readonly before: number;
  readonly isNewestFirst: boolean;
  readonly report: (error: unknown) => void;
}

interface Run {
  readonly from: number;
  readonly to: number;
  readonly block?: Block;
}

export async function* spansOf(walk: Walk): AsyncGenerator<Span> {
  const { storage, selection, after, before, isNewestFirst } = walk;
  const inOrder = <Item>(items: readonly Item[]) => (isNewestFirst ? [...items].reverse() : items);

  for (const { number, summary } of inOrder(walk.segments)) {
    const base = keyOf(number, 0);
    if (base >= before || keyOf(number + 1, 0) <= after + 1) continue;
    if (summary && !selection.maySegmentMatch(summary)) continue;
    const log = storage.open(segmentName(number));
    const read = async (from: number, to: number): Promise<Match[]> => {
      const { lines } = await readLines(log, from, to);
      const matches: Match[] = [];
      lines.forEach((line, at) => {
        if (from + at === 0 || line === sealLine || !selection.mayLineMatch(line)) return;
        const record = recordFromLine(line);
        const place = () => log.locate?.(from + at) ?? segmentName(number);
        if (!record) walk.report(new Error(`A search skipped a damaged record at ${place()}.`));
        else if (selection.matches(record)) matches.push({ key: base + from + at, line, record });
      });
      return isNewestFirst ? matches.reverse() : matches;
    };
    try {
      const blocks = await readIndex(storage, number);
      // Opening a segment's own log may cost more than the search of its index.
      const isWhole = summary && countRecords(blocks) === summary.records;
      const end = isWhole ? 0 : (await log.read(0, 0)).end;
      for (const run of inOrder(runsOf(blocks, end))) {
        const from = Math.max(run.from, after + 1 - base);
        const to = Math.min(run.to, before - base);
        if (from >= to) continue;
        const isRuledOut = () => run.block && !selection.mayBlockMatch(run.block);
        yield {
          lastKey: base + (isNewestFirst ? from : to - 1),
          block: to - from === run.to - run.from ? run.block : undefined,
          matches: async () => (isRuledOut() ? [] : read(from, to)),
        };
      }
    } finally {
      await log.close();
    }
  }
}

/** The blocks that follow each other from the segment's start. */
export async function readIndex(storage: LogStorage, segment: number): Promise<Block[]> {
  const { lines } = await using(storage.open(indexName(segment)), (log) => readLines(log, 0));
  const blocks: Block[] = [];
  for (const line of lines) {
    const block = parseLine(blockSchema, line);
    if (block?.from === (blocks.at(-1)?.to ?? 0)) blocks.push(block);
  }
  return blocks;
}

function countRecords(blocks: readonly Block[]): number {
  let records = 0;
  for (const { counts } of blocks) for (const count of counts) records += count[3];
  return records;
}

/** The blocks, and then the lines up to `end` that no block covers. */
function runsOf(blocks: readonly Block[], end: number): Run[] {
  const runs: Run[] = blocks.map((block) => ({ from: block.from, to: block.to, block }));
  for (let from = blocks.at(-1)?.to ?? 0; from < end; from += blockLines) {
    runs.push({ from, to: Math.min(from + blockLines, end) });
  }
  return runs;
}
