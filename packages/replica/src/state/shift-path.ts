// An array's items change places, so one item has different paths before and after an entry.
import type { Json } from "@daybook/core";
import { overlaps } from "../paths.js";
import { toIndex } from "./branch.js";
import { ListMove, ListSplice, type Change, type Changes } from "./changes.js";

type Path = readonly Json[];

/** Where a path leads once these changes are made, or undefined if they remove an item on it. */
export function pathAfter(path: Path, changes: Changes): Path | undefined {
  return changes.reduce<Path | undefined>((at, change) => shift(at, change, true), path);
}

/** Where it led before they were made, or undefined if they added an item on it. */
export function pathBefore(path: Path, changes: Changes): Path | undefined {
  return changes.reduceRight<Path | undefined>((at, change) => shift(at, change, false), path);
}

function shift(path: Path | undefined, change: Change | undefined, isForward: boolean) {
  if (!path || !shiftsItems(change)) return path;
  const depth = change.path.length;
  const index = path.length > depth ? toIndex(path[depth]!) : undefined;
  if (index === undefined || !overlaps(change.path, path)) return path;
  const shifted =
    change instanceof ListMove
      ? indexAcrossMove(index, change, isForward)
      : indexAcrossSplice(index, change, isForward);
  if (shifted === undefined) return undefined;
  return shifted === index ? path : path.map((segment, at) => (at === depth ? shifted : segment));
}

function indexAcrossSplice(index: number, change: ListSplice, isForward: boolean) {
  const { start, removedCount, writtenIds } = change;
  const gone = isForward ? removedCount : writtenIds.length;
  const come = isForward ? writtenIds.length : removedCount;
  if (index < start) return index;
  return index < start + gone ? undefined : index - gone + come;
}

function indexAcrossMove(index: number, change: ListMove, isForward: boolean): number {
  const [from, to] = isForward ? [change.from, change.to] : [change.to, change.from];
  if (index === from) return to;
  const withoutItem = index > from ? index - 1 : index;
  return withoutItem >= to ? withoutItem + 1 : withoutItem;
}

export function shiftsItems(change: Change | undefined): change is ListSplice | ListMove {
  return change instanceof ListSplice || change instanceof ListMove;
}
