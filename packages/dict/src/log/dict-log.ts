import type { Checkpoint, LogPage, StoredLog } from "@daybook/core";
import { DictDataError, messageOf } from "../errors.js";
import { header, type Summary } from "./lines.js";
import { Replica } from "./replica.js";

/** Characters in one append, so that a long burst of writes is not held twice in memory. */
const batchSize = 2 ** 23;

/** Keeps a replica in step with its stored log. */
export class DictLog {
  readonly replica = new Replica();
  id = "";
  /** The position of the first line that storage still holds, and of the next one to take. */
  start = 0;
  position = 0;
  /** The characters in the latest checkpoint known, and in the lines taken since. */
  checkpointSize = 0;
  tailSize = 0;
  /** Called whenever the replica has moved, and is whole again. */
  onAdvance: (() => void) | undefined;
  /** Called with each line read or appended, while `position` is still its own. */
  onLine: ((line: string) => void) | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(
    readonly name: string,
    readonly stored: StoredLog,
  ) {}

  /** Runs tasks one at a time. Every other method that waits is to be called inside one. */
  run<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.#queue.then(task);
    this.#queue = result.catch(() => {});
    return result;
  }

  /** Reads what there is. It creates nothing. */
  async load(): Promise<void> {
    await this.#restore("latest");
    await this.catchUp();
  }

  async create(): Promise<void> {
    while (this.position === 0) {
      if (!(await this.append([JSON.stringify(header)], true))) await this.catchUp();
    }
  }

  async catchUp(): Promise<void> {
    for (let isAtEnd = false; !isAtEnd;) {
      const pages: (readonly string[])[] = [];
      let gathered = 0;
      // A rebase costs as much as is pending, so it takes at least as many lines to be worth one.
      while (!isAtEnd && gathered <= this.replica.pendingCount) {
        const page = await this.read(this.position + gathered);
        if (page.start > this.position + gathered) {
          await this.#restore("latest", page.start);
          pages.length = gathered = 0;
          this.#advance();
          continue;
        }
        pages.push(page.lines);
        gathered += page.lines.length;
        isAtEnd = this.position + gathered >= page.end;
      }
      if (gathered > 0 && this.replica.packer.count > 0) return this.#rebuild();
      this.#advance(pages.flat());
    }
  }

  /** Puts others' lines beneath packed entries, by reading the settled state afresh. */
  async #rebuild(): Promise<void> {
    const fresh = new DictLog(this.name, this.stored);
    await fresh.load();
    if (fresh.id !== this.id) throw this.#removedError();
    // This costs the state's size, which a dict with several busy writers must not pay each time.
    this.replica.packer.isEnabled = false;
    this.replica.restore(fresh.replica.summarize());
    ({
      position: this.position,
      checkpointSize: this.checkpointSize,
      tailSize: this.tailSize,
    } = fresh);
    this.#advance();
  }

  /** The log up to here, as a checkpoint. */
  async summarize(): Promise<Checkpoint> {
    while (this.replica.packer.count > 0) await this.save();
    // Reset first, so that a checkpoint that fails is not tried again after every write.
    this.tailSize = 0;
    const text = JSON.stringify(this.replica.summarize());
    this.checkpointSize = text.length;
    return { id: this.id, position: this.position, text };
  }

  /**
   * Replays the kept history into this log's fresh replica, with nothing pending on top, for as
   * long as `shouldGoOn` allows.
   */
  async replay(shouldGoOn = () => true): Promise<void> {
    await this.#restore("base");
    for (;;) {
      const page = await this.read(this.position);
      // Another instance compacted the log meanwhile.
      if (page.start > this.position) {
        await this.#restore("base", page.start);
        continue;
      }
      for (const line of page.lines) {
        if (!shouldGoOn()) return;
        this.#take(line);
      }
      if (this.position >= page.end) return;
    }
  }

  /** Saves the entries that are unsaved now. */
  async save(): Promise<void> {
    const { replica } = this;
    const newest = replica.unsaved.at(-1)?.entry.number ?? 0;
    const oldest = () => (replica.packer.lines[0] ?? replica.unsaved[0]?.entry)?.number ?? Infinity;
    // Entries written meanwhile are left to the next save, or a busy dict would never end one.
    while (oldest() <= newest) {
      const lines = replica.unsavedLines(batchSize);
      const extent = await this.stored.append(lines, { id: this.id });
      if (!extent) throw this.#removedError();
      if (extent.end !== this.position + lines.length) await this.catchUp();
      else {
        replica.takeSaved(lines);
        this.position = extent.end;
        for (const line of lines) this.tailSize += line.length;
        this.#advance();
      }
    }
  }

  /** Appends lines and takes them. If `isExact`, only while nothing unread lies before them. */
  async append(lines: readonly string[], isExact = false): Promise<boolean> {
    const condition = { id: this.id || undefined, end: isExact ? this.position : undefined };
    const extent = await this.stored.append(lines, condition);
    if (!extent && !isExact) throw this.#removedError();
    if (!extent) return false;
    this.id = extent.id;
    const isNext = extent.end === this.position + lines.length;
    if (isNext && this.replica.packer.count === 0) this.#advance(lines);
    else await this.catchUp();
    return true;
  }

  #advance(lines: readonly string[] = []): void {
    try {
      for (const line of lines) this.#take(line);
    } finally {
      this.replica.finish();
      this.onAdvance?.();
    }
  }

  #take(line: string): void {
    try {
      this.replica.take(line);
    } catch (cause) {
      const place = this.stored.locate?.(this.position) ?? `line ${this.position + 1} of its log`;
      throw this.#damageError(`${place}: ${messageOf(cause)}`, cause);
    }
    this.onLine?.(line);
    this.position++;
    this.tailSize += line.length;
  }

  /** A page of the stored log, if that is still the same log. It needs no turn in the queue. */
  async read(from: number, limit?: number): Promise<LogPage> {
    const known = this.position;
    const page = await this.stored.read(from, limit);
    if (known > 0 && (page.id !== this.id || page.end < Math.max(from, known)))
      throw this.#removedError();
    this.id = page.id || this.id;
    this.start = Math.max(this.start, page.start);
    return page;
  }

  async #restore(which: "latest" | "base", atLeast = 0): Promise<void> {
    const checkpoint = await this.stored.readCheckpoint(which);
    if (!checkpoint && !atLeast) return;
    if (this.id && checkpoint && checkpoint.id !== this.id) throw this.#removedError();
    try {
      if (!checkpoint || checkpoint.position < atLeast) throw new Error("it is missing");
      this.replica.restore(JSON.parse(checkpoint.text) as Summary);
    } catch (cause) {
      // The latest checkpoint only saves time: the base and the lines say the same.
      if (which === "latest") return this.#restore("base", atLeast);
      throw this.#damageError(
        `the checkpoint that its log starts from: ${messageOf(cause)}`,
        cause,
      );
    }
    this.id = checkpoint.id;
    this.position = checkpoint.position;
    this.checkpointSize = checkpoint.text.length;
    this.tailSize = 0;
  }

  #damageError(place: string, cause: unknown): DictDataError {
    return new DictDataError(
      `Cannot read dict "${this.name}" at ${place}. If it is damaged, \`daybook dict repair\` saves the rest.`,
      { cause },
    );
  }

  #removedError(): DictDataError {
    return new DictDataError(
      `The stored copy of dict "${this.name}" was removed while it was open. Open it again; export() gives what is in memory.`,
    );
  }
}
