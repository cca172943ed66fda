// An undo takes back an item's latest move, and no other. Each move leaves a mark on its item, made
// from the neighbours that it gave it. The undo has that mark in `expect`, and in `count` the one
// that it puts back. So what happens to other items does not stand in its way.
//
// Snapshots hold no marks. An item without one goes by the neighbours that it has.
//
// Released builds apply a move whatever it expects, so marks never decide what an entry does. They
// decide what is written: an undo that would overwrite a move gets a guard that every build fails.
import type { ListBranch } from "./list-branch.js";
import type { Operation } from "./operation.js";

export function undoesMove({ op, expect }: Operation): boolean {
  return op === "move" && expect !== undefined;
}

/** A 30-bit hash of two ids, either of which is absent at an array's end. It is part of the format. */
export function markBetween(previous = 0, next = 0): number {
  const mixed = Math.imul(previous, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15) ^ next, 0x5bd1e995) >>> 2;
}

export function setMark(list: ListBranch, id: number, mark: number | undefined): void {
  list.moveMarks ??= new Map();
  const marks = list.moveMarks;
  if (mark === undefined) marks.delete(id);
  else marks.set(id, mark);
  // A removed item keeps its mark for a while, since an undo may bring it back.
  if (marks.size <= 2 * list.size + 1000) return;
  const present = new Set(list.ids);
  for (const marked of marks.keys()) if (!present.has(marked)) marks.delete(marked);
}
