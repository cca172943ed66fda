import { messageOf } from "../errors.js";
import { applyOperation } from "../state/apply.js";
import { revert, type Change, type Changes } from "../state/changes.js";
import type { Inverse } from "../state/inverse.js";
import { overwritesMove } from "../state/list-changes.js";
import { movedGuard } from "../state/operation.js";
import type { Tree } from "../state/tree.js";
import { undoOrder } from "../state/undo-order.js";
import { versionOf, type Entry } from "./lines.js";

/** An entry, with what it did when it was last applied. */
export interface Applied {
  entry: Entry;
  /** Empty while the entry is off the tree, or does not apply. */
  changes: Changes;
  /** Why it does not apply. */
  failure: string | undefined;
}

export function unapplied(entry: Entry): Applied {
  return { entry, changes: [], failure: undefined };
}

/** Applies all of an entry or none of it, and never throws. `beforeOperation` may fail it, by throwing. */
export function applyEntry(tree: Tree, applied: Applied, beforeOperation?: () => void): void {
  const changes: (Change | undefined)[] = [];
  try {
    const version = versionOf(applied.entry);
    if (version !== tree.version) {
      throw new Error(`It was written for version ${version}, and the dict is at ${tree.version}.`);
    }
    for (const operation of applied.entry.ops) {
      beforeOperation?.();
      changes.push(applyOperation(tree, operation));
    }
    applied.changes = changes;
    applied.failure = undefined;
  } catch (error) {
    revert(changes);
    applied.changes = [];
    applied.failure = messageOf(error);
  }
}

/**
 * Applies an entry that has no final form yet. If it undoes a move, and would overwrite a later one,
 * it is revised to be a conflict.
 */
export function applyRevisable(tree: Tree, applied: Applied, beforeOperation?: () => void): void {
  applyEntry(tree, applied, beforeOperation);
  if (!applied.changes.some(overwritesMove)) return;
  revert(applied.changes);
  applied.entry = { ...applied.entry, ops: [movedGuard, ...applied.entry.ops] };
  applyEntry(tree, applied);
}

export function hasEffect({ changes }: Applied): boolean {
  return changes.some(Boolean);
}

/** What takes an entry back, in the order to do it in. */
export function inversesOf({ entry, changes }: Applied): Inverse[] {
  const inverses: Inverse[] = [];
  for (const index of undoOrder(changes)) {
    const change = changes[index];
    if (change) inverses.push(change.invert(entry.ops[index]!));
  }
  return inverses;
}
