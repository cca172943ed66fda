import { Violation } from "./oracle.mjs";

const newMarkOf = ({ adds, assigns }) => adds ?? assigns;

/** Whether a write leaves the same marks as it found, as a move does. */
function isInvisible({ effects }) {
  const cancels = (mark) =>
    effects.some(({ adds }) => adds === mark) && effects.some(({ removes }) => removes === mark);
  const isCancelled = ({ adds, removes, within }) =>
    [adds, removes, within].filter(Boolean).some(cancels);
  return effects.every((effect) => effect.moves || isCancelled(effect));
}

/**
 * Tells which write an undo or a redo was about. That is the newest one, except that a dict passes
 * over those that had no effect, so it is read off the marks that came and went.
 */
export class UndoStacks {
  #stacks = { undo: [], redo: [] };
  /** Writes that the dict may have given up on, when it answered false. */
  #doubtful = new Set();

  add(write) {
    this.#stacks.undo.push(write);
    this.#stacks.redo = [];
  }

  isEmpty = (method) => this.#stacks[method].length === 0;

  noteRefusal(method) {
    for (const write of this.#stacks[method]) this.#doubtful.add(write);
  }

  /** Gives the write, and moves it to the other stack. `before` and `after` are sets of marks. */
  take(method, before, after) {
    const [withWrite, without] = method === "undo" ? [before, after] : [after, before];
    const isOnlyIn = (one, other, mark) => one.has(mark) && !other.has(mark);
    const shows = (effect) =>
      isOnlyIn(withWrite, without, newMarkOf(effect)) ||
      isOnlyIn(without, withWrite, effect.removes);
    const isSame = before.size === after.size && [...before].every((mark) => after.has(mark));
    const stack = this.#stacks[method];
    const index = stack.findLastIndex((write) =>
      isSame ? isInvisible(write) : write.effects.some(shows),
    );
    if (index < 0) throw new Violation("invented", `No write explains what ${method}() did.`);

    const [write, ...passed] = stack.splice(index);
    for (const { effects, calls } of passed.filter((each) => !this.#doubtful.has(each))) {
      if (
        !isSame &&
        calls.length === 1 &&
        effects.some((effect) => before.has(newMarkOf(effect)))
      ) {
        throw new Violation(
          "misplaced",
          `undo() passed over ${calls[0].label}, which had an effect.`,
        );
      }
    }
    this.#stacks[method === "undo" ? "redo" : "undo"].push(write);
    return write;
  }
}
