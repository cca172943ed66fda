// A key or a Set's member that is put back goes last. So removed ones must be put back in the order
// that they had, which is seldom the reverse of the order that they were removed in.
import { getOrInsert } from "../collections.js";
import type { Branch } from "./branch.js";
import { Membership, type Changes } from "./changes.js";

/** A container that has lost keys. */
interface Reduced {
  /** The place that each of those keys had. */
  readonly ranks: Map<unknown, number>;
  /** The changes at or below them, by index, each with its key's rank. */
  readonly below: Map<number, number>;
}

/**
 * The indexes of an entry's changes, in the order to undo them in. That is the reverse of theirs,
 * except between changes under different keys of one container, which do not depend on each other.
 */
export function undoOrder(changes: Changes): number[] {
  const turns = changes.map((_, index) => index);
  if (changes.length < 2) return turns;
  for (const { below } of findReduced(changes)) {
    // They share out the turns that they have, and those under one key keep their order.
    const indexes = [...below.keys()].sort((left, right) => turns[left]! - turns[right]!);
    const shared = indexes.map((index) => turns[index]!);
    indexes.sort((left, right) => below.get(right)! - below.get(left)!);
    indexes.forEach((index, at) => (turns[index] = shared[at]!));
  }
  const order = [...turns];
  turns.forEach((turn, index) => (order[turn] = index));
  return order.reverse();
}

function findReduced(changes: Changes): Iterable<Reduced> {
  const reduced = new Map<Branch, Reduced>();
  for (const change of changes) {
    if (!(change instanceof Membership) || change.written !== undefined) continue;
    const { branch, key, slot } = change;
    const { ranks } = getOrInsert(reduced, branch, () => ({ ranks: new Map(), below: new Map() }));
    if (!ranks.has(key)) ranks.set(key, slot!.order);
  }
  changes.forEach((change, index) => {
    let key = change?.key;
    for (let branch = change?.branch; branch; key = branch.place, branch = branch.parent) {
      const container = reduced.get(branch);
      const rank = container?.ranks.get(key);
      if (rank !== undefined) container!.below.set(index, rank);
    }
  });
  return reduced.values();
}
