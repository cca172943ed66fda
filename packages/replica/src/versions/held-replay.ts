import type { Tree } from "../state/tree.js";
import { applyEntry, unapplied, type Applied } from "../entries/applied.js";
import { entryId, type Entry } from "../entries/lines.js";
import { revise, type Ground } from "../replica/revise.js";
import type { Writers } from "../replica/writers.js";

/** Applies entries of a version that the dict has left to a state of that version, off to the side. */
export class HeldReplay {
  readonly #ground: Ground;
  readonly #applied = new Map<string, Applied>();

  constructor(tree: Tree, writers: Writers) {
    this.#ground = { tree, writers, defaults: new Set() };
  }

  /** An entry as it would be applied now. */
  revise(entry: Entry): Entry {
    const { writer, undoes: number } = entry;
    // The undo of an entry that was left out has nothing to take back.
    const target =
      number === undefined
        ? undefined
        : (this.#applied.get(entryId({ writer, number })) ?? unapplied(entry));
    return revise(entry, target, this.#ground);
  }

  apply(entry: Entry): Applied {
    const applied = unapplied(this.revise(entry));
    applyEntry(this.#ground.tree, applied);
    this.#applied.set(entryId(entry), applied);
    return applied;
  }
}
