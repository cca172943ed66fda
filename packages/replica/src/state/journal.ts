/** A child of a keyed container was added, removed or changed. */
export type KeyEdit = string;

/** Items of an array were exchanged for others. A change inside an item exchanges it for itself. */
export interface ListEdit {
  readonly start: number;
  readonly removed: number;
  readonly inserted: number;
}

const fewestKept = 256;

/**
 * The latest edits of one container, for whoever derives something from it. It does not know its
 * readers, so one that is dropped costs nothing.
 */
export class Journal<Edit> {
  #edits: Edit[] = [];
  /** How many edits came before those that are kept. */
  #dropped = 0;
  #lastRead = 0;

  /** A reader that starts now. It gives the edits since its last call, or undefined if some are gone. */
  trackEdits(): () => readonly Edit[] | undefined {
    let position = this.#markRead();
    return () => {
      const start = position - this.#dropped;
      position = this.#markRead();
      return start < 0 ? undefined : this.#edits.slice(start);
    };
  }

  #markRead(): number {
    this.#lastRead = this.#dropped + this.#edits.length;
    return this.#lastRead;
  }

  /** Past as many edits as the container has children, starting again is as cheap as catching up. */
  add(edit: Edit, containerSize: number): void {
    // Nobody has read it for so long that any reader must start again.
    if (this.#lastRead < this.#dropped) {
      this.#dropped += this.#edits.length + 1;
      this.#edits.length = 0;
      return;
    }
    this.#edits.push(edit);
    const kept = Math.max(fewestKept, containerSize);
    if (this.#edits.length < 2 * kept) return;
    this.#dropped += this.#edits.length - kept;
    this.#edits = this.#edits.slice(-kept);
  }
}
