import { countWhile } from "@daybook/core";
import {
  divide,
  hasEffect,
  inversesOf,
  maximumSize,
  PathError,
  syncedSize,
  toOperation,
  undoesMove,
  type Applied,
  type Entry,
  type Inverse,
  type Replica,
} from "@daybook/replica/internal";
import type { Author, UnnumberedEntry, WriteOptions } from "./author.js";

export type Direction = "undo" | "redo";

/** One of this instance's entries, by its number. */
interface Write {
  readonly number: number;
  /**
   * What takes it back, once it has its final place, or null if a compaction has hidden what it
   * did there. Until then the replica knows best.
   */
  inverses: readonly Inverse[] | null | undefined;
}

/** What one call of `undo` or `redo` takes back, oldest first. */
type Step = Write[];

/** The writes of one instance that can be undone, and the undos that can be. */
export class UndoStack {
  readonly #steps: Record<Direction, Step[]> = { undo: [], redo: [] };
  readonly #author: Author;
  readonly #replica: Replica;
  readonly #limit: number;
  /** Where the entries being written go, while they are themselves an undo or a redo. */
  #target: Step[] | undefined;
  /** The key under which a write joins the newest step. */
  #mergeKey: string | undefined;

  constructor(author: Author, replica: Replica, limit: number) {
    this.#author = author;
    this.#replica = replica;
    this.#limit = limit;
  }

  record(entries: readonly Applied[], { undo: choice }: WriteOptions = {}): void {
    if (choice === false) return;
    const step: Step = entries.map(({ entry }) => ({ number: entry.number, inverses: undefined }));
    const target = this.#target;
    this.#target = undefined;
    if (target) return void target.push(step);
    const { undo, redo } = this.#steps;
    if (redo.length > 0) redo.length = 0;
    const key = typeof choice === "object" ? choice.merge : undefined;
    if (key !== undefined && key === this.#mergeKey && undo.length > 0) undo.at(-1)!.push(...step);
    else undo.push(step);
    this.#mergeKey = key;
    // Trimmed in bulk, since removing an array's first item on every write is slow.
    if (undo.length > this.#limit * 1.125) this.#trim();
  }

  /** Keeps what would take an entry back, now that the replica is done with it. */
  settle({ writer, number }: Entry, inverses: () => readonly Inverse[] | null): void {
    if (writer !== this.#author.writer) return;
    const write = findWrite(this.#steps.undo, number) ?? findWrite(this.#steps.redo, number);
    // One that another device has restored may yet come back from the server, blank.
    if (write && write.inverses !== null) write.inverses = inverses();
  }

  clear(): void {
    this.#steps.undo.length = 0;
    this.#steps.redo.length = 0;
  }

  can(direction: Direction): boolean {
    return this.#steps[direction].some(this.#hasEffect);
  }

  /** Takes back the newest step that had an effect. Returns whether it could. */
  step(direction: Direction, onConflict: (entry: Entry, reason: string) => void): boolean {
    const author = this.#author;
    if (author.isInTransaction)
      throw new TypeError("undo and redo cannot be part of a transaction.");
    this.#trim();
    this.#mergeKey = undefined;
    const from = this.#steps[direction];
    let last = from.pop();
    while (last && !this.#hasEffect(last)) last = from.pop();
    if (!last) return false;
    const entries = this.#entriesToUndo(last);
    if (!this.#replica.link && last.length === 1 && entries.length === 1) {
      entries[0] = { ...entries[0]!, undid: last[0]!.number };
    }
    this.#target = this.#steps[direction === "undo" ? "redo" : "undo"];
    try {
      if (last.some(({ inverses }) => inverses === null)) throw unknownEffectError();
      author.writeEntries(entries);
      return true;
    } catch (error) {
      this.#target = undefined;
      if (!(error instanceof PathError)) throw error;
      const ops = entries.flatMap((entry) => entry.ops);
      const { number } = last.at(-1)!;
      onConflict({ writer: author.writer, number, time: Date.now(), ops }, error.message);
      return false;
    }
  }

  /** The settled writes are undone together. Each pending one gets an undo that names it. */
  #entriesToUndo(step: Step): UnnumberedEntry[] {
    const entries: UnnumberedEntry[] = [];
    const settled: (readonly Inverse[])[] = [];
    for (const write of [...step].reverse()) {
      const pending = this.#findPending(write);
      if (!pending) {
        settled.push(write.inverses ?? []);
        continue;
      }
      const parts = this.#divide(inversesOf(pending));
      parts.forEach((ops, index) => {
        const part = parts.length > 1 ? ([index, parts.length] as const) : undefined;
        entries.push({ ops, isRevisable: true, undoes: write.number, part });
      });
    }
    const rest = settled.flat();
    for (const ops of rest.length > 0 ? this.#divide(rest) : []) {
      entries.push(ops.some(undoesMove) ? { ops, isRevisable: true } : { ops });
    }
    return entries;
  }

  #divide(inverses: readonly Inverse[]) {
    const { link, tree } = this.#replica;
    const operations = inverses.map(toOperation);
    const parts = divide(operations, link ? syncedSize : maximumSize, tree.root);
    // A revision divides it again, and must come to the same parts.
    return link || parts.length === 1 ? parts : divide(operations, syncedSize, tree.root);
  }

  readonly #hasEffect = (step: Step): boolean =>
    step.some((write) => {
      const pending = this.#findPending(write);
      return pending ? hasEffect(pending) : write.inverses === null || !!write.inverses?.length;
    });

  #findPending({ number, inverses }: Write): Applied | undefined {
    if (inverses !== undefined) return undefined;
    return this.#replica.pending.find(this.#author.writer, number);
  }

  #trim(): void {
    const { undo } = this.#steps;
    undo.splice(0, undo.length - this.#limit);
  }
}

function unknownEffectError(): PathError {
  return new PathError(
    [],
    "what the write replaced was compacted away or migrated before it was seen.",
  );
}

function findWrite(steps: readonly Step[], number: number): Write | undefined {
  const step = lastUpTo(steps, (candidate) => candidate[0]!.number, number);
  const write = step && lastUpTo(step, (candidate) => candidate.number, number);
  return write?.number === number ? write : undefined;
}

/** The numbers rise, in each stack and in each step. In a burst most lie before the stack's first. */
function lastUpTo<Item>(items: readonly Item[], numberOf: (item: Item) => number, most: number) {
  if (items.length === 0 || numberOf(items[0]!) > most) return undefined;
  return items[countWhile(items.length, (index) => numberOf(items[index]!) <= most) - 1];
}
