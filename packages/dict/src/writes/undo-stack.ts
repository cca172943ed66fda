import { PathError } from "../errors.js";
import type { Entry } from "../log/lines.js";
import type { Applied } from "../log/replica.js";
import type { Author } from "./author.js";

/**
 * An instance's own writes. Each is inverted only when it is undone, from what it last did, so that
 * after a rebase an undo restores what the write really replaced.
 */
export class UndoStack {
  readonly undoable: Applied[] = [];
  readonly redoable: Applied[] = [];
  readonly #limit: number;
  /** Where the entry being written goes, while it is itself an undo or a redo. */
  #target: Applied[] | undefined;

  constructor(limit: number) {
    this.#limit = limit;
  }

  record(applied: Applied): void {
    const target = this.#target;
    this.#target = undefined;
    if (target) return void target.push(applied);
    if (this.redoable.length > 0) this.redoable.length = 0;
    // Trimmed in bulk, since removing an array's first item on every write is slow.
    if (this.undoable.push(applied) > this.#limit * 1.125) this.#trim();
  }

  #trim(): void {
    this.undoable.splice(0, this.undoable.length - this.#limit);
  }

  /** Inverts the newest step of `from` that had an effect. Returns whether it could. */
  step(
    author: Author,
    from: Applied[],
    onConflict: (entry: Entry, reason: string) => void,
  ): boolean {
    if (author.isInTransaction)
      throw new TypeError("undo and redo cannot be part of a transaction.");
    this.#trim();
    let last = from.pop();
    while (last && !hasEffect(last)) last = from.pop();
    if (!last) return false;
    const { entry, changes } = last;
    const ops = changes
      .flatMap((change, index) => change?.invert(entry.ops[index]!) ?? [])
      .reverse();
    this.#target = from === this.undoable ? this.redoable : this.undoable;
    try {
      author.transact(() => ops.forEach((operation) => author.write(operation, false)));
      return true;
    } catch (error) {
      this.#target = undefined;
      if (!(error instanceof PathError)) throw error;
      onConflict({ ...entry, ops }, error.message);
      return false;
    }
  }
}

export function hasEffect({ changes }: Applied): boolean {
  return changes.some(Boolean);
}
