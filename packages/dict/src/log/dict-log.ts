import { buildLongText, type Checkpoint, type LogPage, type StoredLog } from "@daybook/core";
import {
  DictDataError,
  formatOfLine,
  headerFor,
  messageOf,
  NewerFormatError,
  Replica,
  toBatch,
  undoesMove,
  type Entry,
  type NoteLine,
  type Summary,
} from "@daybook/replica/internal";

/** Characters in one append, so that a long burst of writes is not held twice in memory. */
const batchSize = 2 ** 23;
/** Lines in one read of a replay, which may stop at any of them. */
const replayPage = 1000;
/** So many writers cost a checkpoint less than the lines that would retire them. */
const fewWriters = 100;

export function stringifySummary(name: string, summary: Summary): string {
  return buildLongText(
    `Cannot make a checkpoint of dict "${name}"`,
    "Its writes are still saved. Delete from it, or divide it among several dicts.",
    () => JSON.stringify(summary),
  );
}

/** Keeps a replica in step with its stored log. */
export class DictLog {
  id = "";
  /** The position of the first line that storage still holds, and of the next one to take. */
  start = 0;
  position = 0;
  /** The characters in the latest checkpoint known, and in the lines taken since. */
  checkpointSize = 0;
  tailSize = 0;
  /** What that checkpoint covers. */
  checkpointReach: { position: number; count: number; time: number; restart?: number } | undefined;
  /** Called whenever the replica has advanced. */
  onAdvance: (() => void) | undefined;
  /** Called with each line that is parsed, as all are but `save`'s, while `position` is still its own. */
  onLine: ((line: string) => void) | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(
    readonly name: string,
    readonly stored: StoredLog,
    readonly replica = new Replica(),
  ) {}

  /** Another reader of the same log, for looking into its past. */
  static forHistory({ name, stored, replica: { app } }: DictLog): DictLog {
    return new DictLog(name, stored, new Replica({ showsPending: false, app }));
  }

  /** Runs tasks one at a time. Every other method that waits is to be called inside one. */
  run<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.#queue.then(task);
    this.#queue = result.catch(() => {});
    return result;
  }

  /** Reads what there is. It creates nothing. */
  async load(): Promise<void> {
    await this.#loadCheckpoint("latest");
    await this.catchUp();
  }

  async create(): Promise<void> {
    while (this.position === 0) {
      if (!(await this.append([JSON.stringify(headerFor(1))], true))) await this.catchUp();
    }
  }

  async catchUp(): Promise<void> {
    for (let isAtEnd = false; !isAtEnd;) {
      let pages: (readonly string[])[] = [];
      let gathered = 0;
      // A rebase costs as much as is pending, so it takes at least as many lines to be worth one.
      while (!isAtEnd && gathered <= this.replica.pending.count) {
        const page = await this.read(this.position + gathered);
        if (page.start > this.position + gathered) {
          await this.#loadCheckpoint("latest", page.start);
          pages = [];
          gathered = 0;
          continue;
        }
        pages.push(page.lines);
        gathered += page.lines.length;
        isAtEnd = this.position + gathered >= page.end;
      }
      this.#take(pages.flat());
    }
  }

  /** The log up to here, as a checkpoint. */
  summarize(): Checkpoint {
    // Reset first, so that a checkpoint that fails is not tried again after every write.
    this.tailSize = 0;
    const text = stringifySummary(this.name, this.replica.summarize());
    this.#noteCheckpoint(text);
    return { id: this.id, position: this.position, text };
  }

  /**
   * Replays the kept history into a log from `forHistory`, from where it stands, for as long as
   * `shouldGoOn` allows. Resolves with whether it has reached the end.
   */
  async replay(shouldGoOn = () => true): Promise<boolean> {
    if (this.position === 0) await this.#loadCheckpoint("base");
    for (;;) {
      const page = await this.read(this.position, replayPage);
      // Another instance compacted the log meanwhile.
      if (page.start > this.position) {
        await this.#loadCheckpoint("base", page.start);
        continue;
      }
      for (const line of page.lines) {
        if (!shouldGoOn()) return false;
        this.#take([line]);
      }
      if (this.position >= page.end) return true;
    }
  }

  /** Goes on from a checkpoint. It throws if that is damaged. */
  startAt({ id, position, text }: Checkpoint): void {
    this.replica.advance({ checkpoint: JSON.parse(text) as Summary });
    this.id = id;
    this.position = position;
    this.#noteCheckpoint(text);
  }

  /** Saves the entries that are unsaved now. */
  async save(): Promise<void> {
    const { pending } = this.replica;
    const newest = pending.unsaved.at(-1)?.entry.number ?? 0;
    let hasLostRace = false;
    // Entries written meanwhile are left to the next save, or a busy dict would never end one.
    while ((pending.oldestUnsaved?.entry.number ?? Infinity) <= newest) {
      const headers = this.headersFor();
      if (headers.length > 0) {
        await this.append(headers);
        continue;
      }
      // An undo of a pending entry, or of a move, is right only if nothing unread lies before it.
      // Where others keep getting in first, the entries before it go alone.
      const { unsaved } = pending;
      const firstUndo = unsaved.findIndex(
        ({ entry }) => entry.undoes !== undefined || entry.ops.some(undoesMove),
      );
      const stopsAtUndo: boolean = hasLostRace && firstUndo > 0;
      const batch = toBatch(stopsAtUndo ? unsaved.slice(0, firstUndo) : unsaved, batchSize);
      const isExact: boolean = firstUndo >= 0 && firstUndo < batch.count;
      const end = isExact ? this.position : undefined;
      const extent = await this.stored.append(batch.lines, { id: this.id, end });
      if (!extent && !isExact) throw this.#removedError();
      hasLostRace = !extent;
      if (extent?.end !== this.position + batch.lines.length) {
        await this.catchUp();
        continue;
      }
      this.replica.advance({ saved: batch });
      this.position = extent.end;
      for (const line of batch.lines) this.tailSize += line.length;
      this.onAdvance?.();
    }
  }

  /** Appends lines and takes them. If `isExact`, only while nothing unread lies before them. */
  async append(lines: readonly string[], isExact = false): Promise<boolean> {
    const condition = { id: this.id || undefined, end: isExact ? this.position : undefined };
    const extent = await this.stored.append(lines, condition);
    if (!extent && !isExact) throw this.#removedError();
    if (!extent) return false;
    this.id = extent.id;
    if (extent.end === this.position + lines.length) this.#take(lines);
    else await this.catchUp();
    return true;
  }

  /**
   * The same for lines that are not this instance's own entries, which `save` appends. If unread
   * lines stood in their way, it takes those, so that the caller can work its own out again.
   */
  async appendLines(lines: readonly (Entry | NoteLine)[], isExact = false): Promise<boolean> {
    const headers = this.headersFor(Math.max(...lines.map(formatOfLine)));
    const texts = lines.map((line) => JSON.stringify(line));
    if (await this.append([...headers, ...texts], isExact)) return true;
    await this.catchUp();
    return false;
  }

  /** What must go before a line of this format, or this instance's entries, so that older builds stop there. */
  headersFor(format = this.replica.formatWritten): string[] {
    return format > this.replica.format ? [JSON.stringify(headerFor(format))] : [];
  }

  /** Forgets failed writes. Each line is one that every release reads in that kind of log. */
  async dismiss(ids: readonly string[]): Promise<void> {
    const { link, format } = this.replica;
    const line = link ? { kind: "dismiss", ids } : { ...headerFor(format), dismissed: ids };
    await this.append([JSON.stringify(line)]);
  }

  /** Call once a writer's last entry is saved. Otherwise each opening would grow the checkpoint. */
  async retire(writer: string): Promise<void> {
    const { link, isServed, settled, pending, format } = this.replica;
    const { numbers } = settled.writers;
    if (link || isServed || pending.count > 0) return;
    if (numbers.size <= fewWriters || !numbers.has(writer)) return;
    await this.append([JSON.stringify({ ...headerFor(format), retired: writer })]);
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

  #take(lines: readonly string[]): void {
    try {
      this.replica.advance({ lines, onTaken: this.#onTaken });
    } catch (cause) {
      const place = this.stored.locate?.(this.position) ?? `line ${this.position + 1} of its log`;
      throw this.#damageError(`${place}: ${messageOf(cause)}`, cause);
    } finally {
      this.onAdvance?.();
    }
  }

  readonly #onTaken = (line: string): void => {
    this.onLine?.(line);
    this.position++;
    this.tailSize += line.length;
  };

  async #loadCheckpoint(which: "latest" | "base", atLeast = 0): Promise<void> {
    const checkpoint = await this.stored.readCheckpoint(which);
    if (!checkpoint && !atLeast) return;
    if (this.id && checkpoint && checkpoint.id !== this.id) throw this.#removedError();
    try {
      if (!checkpoint || checkpoint.position < atLeast) throw new Error("it is missing");
      this.startAt(checkpoint);
    } catch (cause) {
      // The latest checkpoint only saves time: the base and the lines say the same.
      if (which === "latest") return this.#loadCheckpoint("base", atLeast);
      throw this.#damageError(
        `the checkpoint that its log starts from: ${messageOf(cause)}`,
        cause,
      );
    }
    this.onAdvance?.();
  }

  #noteCheckpoint(text: string): void {
    const { count, time } = this.replica.settled;
    this.checkpointReach = {
      position: this.position,
      count,
      time,
      restart: this.replica.link?.restart,
    };
    this.checkpointSize = text.length;
    this.tailSize = 0;
  }

  #damageError(place: string, cause: unknown): DictDataError {
    const advice =
      cause instanceof NewerFormatError
        ? ""
        : " If it is damaged, `daybook dict repair` saves the rest.";
    return new DictDataError(`Cannot read dict "${this.name}" at ${place}.${advice}`, { cause });
  }

  #removedError(): DictDataError {
    return new DictDataError(
      `The stored copy of dict "${this.name}" was removed while it was open. Open it again; export() gives what is in memory.`,
    );
  }
}
