import { newMarkOf } from "./effects.mjs";
import { demand } from "./oracle/violation.mjs";
import { marksAt } from "./view.mjs";

const placesOf = (found) => new Map(found.map(({ mark, place }) => [mark, place]));
const isSame = (one, other) =>
  one.size === other.size && [...one].every(([mark, place]) => other.get(mark) === place);

/**
 * Tells which write an undo or a redo was about. That is the newest one, except that a dict passes
 * over those that had no effect, so it is read off the marks that came and went. `before` and
 * `after` are what `findMarks` gave on either side of a call.
 */
export class UndoStacks {
  #stacks = { undo: [], redo: [] };
  /** Writes that the dict may have given up on, when it answered false. */
  #doubtful = new Set();
  /** Writes that left every mark in its place, as a move does, with what they found and left. */
  #invisible = new Map();

  add(write, before, after) {
    this.#stacks.undo.push(write);
    this.#stacks.redo = [];
    if (isSame(placesOf(before), placesOf(after))) this.#invisible.set(write, { before, after });
  }

  isEmpty = (method) => this.#stacks[method].length === 0;

  noteRefusal(method) {
    for (const write of this.#stacks[method]) this.#doubtful.add(write);
  }

  /** Adds the call to its write, which it gives, and moves to the other stack. */
  take(method, call, before, after) {
    const sides = method === "undo" ? [before, after] : [after, before];
    const [withWrite, without] = sides.map(placesOf);
    const isVisible = !isSame(withWrite, without);
    const isOnlyIn = (one, other, mark) => one.has(mark) && !other.has(mark);
    const shows = ({ relocates, place, ...effect }) =>
      isOnlyIn(withWrite, without, newMarkOf(effect)) ||
      isOnlyIn(without, withWrite, effect.removes) ||
      (withWrite.get(relocates) === place && (without.get(relocates) ?? place) !== place);
    const stack = this.#stacks[method];
    const index = stack.findLastIndex((write) =>
      isVisible
        ? !this.#invisible.has(write) && write.effects.some(shows)
        : this.#invisible.has(write),
    );
    demand(index >= 0, "invented", `No write explains what ${method}() did.`);

    const [write, ...passed] = stack.splice(index);
    for (const { effects, calls } of passed.filter((each) => !this.#doubtful.has(each))) {
      const hadEffect = effects.some((effect) => withWrite.has(newMarkOf(effect)));
      const message = `undo() passed over ${calls[0].label}, which had an effect.`;
      demand(!isVisible || calls.length > 1 || !hadEffect, "misplaced", message);
    }
    if (!isVisible) this.#checkReordering(write, call, ...sides);
    this.#stacks[method === "undo" ? "redo" : "undo"].push(write);
    write.calls.push(call);
    return write;
  }

  /** Only the order shows which of several moves was taken back, and only if nobody has changed it. */
  #checkReordering(write, call, withWrite, without) {
    const { before, after } = this.#invisible.get(write);
    const lists = write.effects.filter(({ order }) => order).map(({ place }) => place);
    const matches = (one, other) =>
      lists.every((list) => marksAt(one, list).join() === marksAt(other, list).join());
    const isExact = matches(withWrite, after) && matches(without, before);
    const others = [...this.#invisible.keys()].filter((each) => each !== write);
    if (isExact && !matches(before, after) && write.possibleCalls.length === 0) {
      const result = write.calls.length % 2 === 1 ? before : after;
      call.orders = new Map(lists.map((list) => [list, marksAt(result, list)]));
    } else if (others.length > 0) {
      for (const each of [write, ...others]) each.possibleCalls.push(call);
    } else {
      const wasUntouched =
        write.calls.length % 2 === 1 ? matches(withWrite, after) : matches(without, before);
      const isIgnored = wasUntouched && !isExact && matches(withWrite, without);
      demand(!isIgnored, "disordered", `Taking back ${write.calls.at(-1).label} changed nothing.`);
    }
  }
}
