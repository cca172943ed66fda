import type { LogStorage, StoredLog } from "@daybook/core";
import { z } from "zod";
import type { Retention } from "../retention.js";
import { blockBytes, blockLines, blockSchema, bytesOf, indexLines } from "./block.js";
import { indexName, parseLine, readLines, segmentName } from "./layout.js";
import { noTotals, withBlock, type Summary } from "./summary.js";

/** A segment's first line: the times between which it takes records. */
export const headerSchema = z.object({ opened: z.number(), closes: z.number() });
/** Its last line. */
export const sealLine = '{"sealed":true}';

/**
 * The segment that takes new records, as far as this server has read it. Every append holds only
 * if the log ends where this server thinks, so servers need no lock, and none writes past a seal.
 * A method that resolves with false has met another server's write: call `catchUp` and try again.
 */
export class OpenSegment {
  readonly #records: StoredLog;
  readonly #index: StoredLog;
  #header: z.output<typeof headerSchema> | undefined;
  #isSealed = false;
  #indexEnd = 0;
  /** The index covers the lines before this position, which `#totals` sums up. */
  #indexed = 0;
  #totals = noTotals;
  /** The lines from there on, but for the seal. */
  #tail: string[] = [];

  constructor(
    storage: LogStorage,
    readonly number: number,
    private readonly retention: Retention,
  ) {
    this.#records = storage.open(segmentName(number));
    this.#index = storage.open(indexName(number));
  }

  get end(): number {
    return this.#indexed + this.#tail.length;
  }

  async catchUp(): Promise<void> {
    const index = await readLines(this.#index, this.#indexEnd);
    for (const line of index.lines) this.#learn(line);
    this.#indexEnd = index.end;
    const { lines, end } = await readLines(this.#records, this.end);
    // A log that has lost lines cannot go on, since its index would describe the wrong ones.
    this.#isSealed ||= lines.includes(sealLine) || end < this.end;
    this.#tail = this.#tail.concat(lines.filter((line) => line !== sealLine));
    if (this.#header || this.end === 0) return;
    const [first] = (await this.#records.read(0, 1)).lines;
    this.#header = parseLine(headerSchema, first) ?? this.#newHeader();
  }

  /** How many of these lines it takes now. An empty segment takes one of any size. */
  room(lines: readonly string[]): number {
    if (this.isOver()) return 0;
    let left = this.retention.segmentBytes - this.#totals.bytes;
    for (const line of this.#tail) left -= bytesOf(line);
    const count = lines.findIndex((line) => (left -= bytesOf(line)) < 0);
    return count < 0 ? lines.length : Math.max(count, this.end === 0 ? 1 : 0);
  }

  /** Whether it is sealed, or its time is up. */
  isOver(): boolean {
    if (!this.#header) return this.#isSealed;
    const { opened, closes } = this.#header;
    return this.#isSealed || Date.now() >= Math.min(closes, opened + this.retention.segmentTime);
  }

  async append(lines: readonly string[]): Promise<boolean> {
    const header = this.#header ?? this.#newHeader();
    const all = this.end === 0 ? [JSON.stringify(header), ...lines] : lines;
    if (!(await this.#records.append(all, { end: this.end }))) return false;
    this.#header = header;
    this.#tail = this.#tail.concat(all);
    return true;
  }

  /** Indexes the blocks that are full, and once it is sealed the rest. */
  async index(): Promise<boolean> {
    const blocks: string[] = [];
    let [start, bytes] = [0, 0];
    this.#tail.forEach((line, at) => {
      const end = at + 1;
      bytes += line.length;
      const isLast = this.#isSealed && end === this.#tail.length;
      if (end - start < blockLines && bytes < blockBytes && !isLast) return;
      blocks.push(JSON.stringify(indexLines(this.#indexed + start, this.#tail.slice(start, end))));
      [start, bytes] = [end, 0];
    });
    if (blocks.length === 0) return true;
    if (!(await this.#index.append(blocks, { end: this.#indexEnd }))) return false;
    this.#indexEnd += blocks.length;
    for (const line of blocks) this.#learn(line);
    return true;
  }

  /** Resolves with its line for the catalog, or with false. */
  async seal(): Promise<Summary | false> {
    this.#isSealed ||= !!(await this.#records.append([sealLine], { end: this.end }));
    if (!this.#isSealed || !(await this.index())) return false;
    const { opened, closes } = this.#header ?? this.#newHeader();
    return { opened, closed: Math.min(closes, Date.now()), ...this.#totals };
  }

  async close(): Promise<void> {
    await Promise.all([this.#records.close(), this.#index.close()]);
  }

  #newHeader() {
    const opened = Date.now();
    return { opened, closes: opened + this.retention.segmentTime };
  }

  #learn(line: string): void {
    const block = parseLine(blockSchema, line);
    // After a damaged line, the records that it covered are indexed again.
    if (block?.from !== this.#indexed) return;
    this.#totals = withBlock(this.#totals, block, bytesOf(line));
    this.#tail = this.#tail.slice(block.to - block.from);
    this.#indexed = block.to;
  }
}
