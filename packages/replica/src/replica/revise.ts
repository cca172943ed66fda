// Most entries are replayed as they were written. These few are worked out again while they are
// pending, since what they mean depends on what comes before them. Only their final form is sent,
// so servers and other devices see ordinary operations.
import type { Json } from "@daybook/core";
import { syncedSize } from "../limits.js";
import { keyText } from "../paths.js";
import { divide } from "../state/divide.js";
import { findDoubling, putsItemsBack } from "../state/doubling.js";
import { toOperation, type Inverse } from "../state/inverse.js";
import { undoesMove } from "../state/move-marks.js";
import { unknownUndoGuard } from "../state/operation.js";
import type { Tree } from "../state/tree.js";
import { fingerprint } from "../values/compare.js";
import { isList, isObject, tagOf } from "../values/encoded.js";
import { inversesOf, type Applied } from "../entries/applied.js";
import type { Entry } from "../entries/lines.js";
import type { SettledState } from "./settled.js";
import { isRestoredWriter } from "./writers.js";

/** No value has this fingerprint, so a splice that expects it becomes a conflict. */
const unmeetable = 1;

/** What a revision goes by. */
export type Ground = Pick<SettledState, "tree" | "defaults" | "writers">;

/** A pending entry as it is to be applied now. `target` is the entry that it undoes, if any. */
export function revise(entry: Entry, target: Applied | undefined, ground: Ground): Entry {
  return target
    ? reviseUndo(entry, inversesOf(target), ground.tree)
    : reviseForState(entry, ground);
}

/**
 * Whether the server's copy of a pending entry may differ from its line in the local log. Besides
 * those marked `isRevisable` when they were written, a restore can have that effect on some.
 */
export function mayHaveBeenRevised(entry: Entry): boolean {
  const { isRevisable, writer, ops } = entry;
  return (
    !!isRevisable || isRestoredWriter(writer) || ops.some(putsItemsBack) || ops.some(undoesMove)
  );
}

/** An undo, given what its target did. With null that is unknown, and the undo becomes a conflict. */
export function reviseUndo(entry: Entry, inverses: readonly Inverse[] | null, tree: Tree): Entry {
  if (!inverses) return { ...entry, ops: [unknownUndoGuard, ...entry.ops] };
  const operations = inverses.map(toOperation);
  if (!entry.part) return { ...entry, ops: operations };
  const [index, count] = entry.part;
  const parts = divide(operations, syncedSize, tree.root);
  return { ...entry, ops: parts.slice(index, index === count - 1 ? Infinity : index + 1).flat() };
}

/** The other revisable entries, given the state that they are about to be applied to. */
function reviseForState(entry: Entry, ground: Ground): Entry {
  if (entry.adopts !== undefined) return reviseAdoption(entry, ground);
  if (isRestoredWriter(entry.writer) && ground.writers.isDouble(entry))
    return { ...entry, ops: [] };
  const index = findDoubling(entry.ops, ground.tree);
  if (index === -1) return entry;
  return {
    ...entry,
    ops: entry.ops.map((each, at) => (at === index ? { ...each, expect: unmeetable } : each)),
  };
}

/** A key that a dict had before it was synced takes the place of a default, and of nothing else. */
function reviseAdoption(entry: Entry, { tree, defaults }: Ground): Entry {
  const [first, ...rest] = entry.ops;
  const found = tree.read(first!.path);
  const hash = fingerprint(found);
  // A released client or server does not mark its defaults, so they are known by their looks too.
  const isDefault =
    defaults.has(keyText(first!.path[0]!)) || hash === entry.adopts || isEmpty(found);
  return {
    ...entry,
    ops: [{ ...first!, expect: isDefault ? hash : fingerprint(undefined) }, ...rest],
  };
}

export function isEmpty(json: Json | undefined): boolean {
  const content = isObject(json) && ["Map", "Set"].includes(tagOf(json)!) ? json.value : json;
  if (isList(content)) return content.length === 0;
  return isObject(content) && Object.keys(content).length === 0;
}
