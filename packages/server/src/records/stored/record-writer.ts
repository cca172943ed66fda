import { Gate, using, type LogStorage } from "@daybook/core";
import type { Retention } from "../retention.js";
import type { Catalog } from "./catalog.js";
import { readLines, segmentName } from "./layout.js";
import { OpenSegment } from "./open-segment.js";

/** Where an append that failed would have put its records. */
interface Attempt {
  readonly segment: number;
  readonly position: number;
}

/** Appends records to the open segment, and starts the next when its time or its room is up. */
export class RecordWriter {
  readonly #turns = new Gate(1);
  readonly #queue: string[] = [];
  #open: OpenSegment | undefined;
  #inDoubt: Attempt | undefined;

  constructor(
    private readonly storage: LogStorage,
    private readonly catalog: Catalog,
    private readonly retention: Retention,
    private readonly report: (error: unknown) => void,
  ) {}

  add(line: string): void {
    this.#queue.push(line);
  }

  /** Resolves once what was added is durable. If it rejects, a later call writes what is missing. */
  flush(): Promise<void> {
    return this.#turns.run(async () => {
      while (this.#queue.length > 0) await this.#writeSome();
    });
  }

  /** Removes what is past the bounds, also when nothing is being written. */
  expire(): Promise<void> {
    return this.#turns.run(async () => {
      const open = await this.#catchUp();
      if (open.isOver()) await this.#roll(open);
      else await this.catalog.removeOld(Date.now());
    });
  }

  close(): Promise<void> {
    return this.#turns.run(async () => this.#open?.close());
  }

  async #writeSome(): Promise<void> {
    // A condition cannot tell an empty segment from one that has since been filled and removed.
    const open = this.#open?.end ? this.#open : await this.#catchUp();
    if (await this.#dropWhatLanded()) return;
    const count = open.room(this.#queue);
    if (count === 0) return this.#roll(open);
    const earlierDoubt = this.#inDoubt;
    this.#inDoubt = { segment: open.number, position: Math.max(open.end, 1) };
    const isWritten = await open.append(this.#queue.slice(0, count));
    this.#inDoubt = isWritten ? undefined : earlierDoubt;
    if (isWritten) this.#queue.splice(0, count);
    // The records are safe, and a search reads those that the index lacks.
    const isIndexed = isWritten && (await open.index().catch(this.report));
    if (!isWritten || isIndexed === false) await this.#catchUp();
  }

  /**
   * An append that failed may have kept its first lines, or all, which must not be kept twice. One
   * that timed out may yet land, so the doubt lasts until some line has taken its position.
   */
  async #dropWhatLanded(): Promise<boolean> {
    if (!this.#inDoubt) return false;
    const { segment, position } = this.#inDoubt;
    const log = this.storage.open(segmentName(segment));
    const end = position + this.#queue.length;
    const { lines } = await using(log, () => readLines(log, position, end));
    if (lines.length === 0) return false;
    const firstOther = lines.findIndex((line, at) => line !== this.#queue[at]);
    this.#queue.splice(0, firstOther < 0 ? lines.length : firstOther);
    this.#inDoubt = undefined;
    return true;
  }

  async #roll(open: OpenSegment): Promise<void> {
    const summary = await open.seal();
    if (summary) {
      await this.catalog.add(open.number, summary);
      await this.catalog.removeOld(Date.now()).catch(this.report);
    }
    await this.#catchUp();
  }

  async #catchUp(): Promise<OpenSegment> {
    const number = await this.catalog.openNumber();
    if (this.#open?.number !== number) {
      await this.#open?.close();
      this.#open = new OpenSegment(this.storage, number, this.retention);
    }
    await this.#open.catchUp();
    return this.#open;
  }
}
