import { ListMove, ListSplice } from "@daybook/replica/tree";
import type { Timeline } from "./timeline.js";
import { descend } from "./values.js";

/** The values that an entry changed, and those above them, by key. */
export type Touched = Map<string, { isChanged: boolean; readonly below: Touched }>;

/** A transaction can hold any number of changes. Past this many they go unmarked. */
const mostMarked = 1000;

/** Where the current entry's changes are in the tree. A removal marks what held the value. */
export function changedKeys({ current, root }: Timeline): { touched: Touched; first?: string[] } {
  const touched: Touched = new Map();
  let first: string[] | undefined;
  current?.changes.slice(0, mostMarked).forEach((change, index) => {
    if (!change) return;
    const { op, ids } = current.entry.ops[index]!;
    const addsItem = change instanceof ListSplice && op !== "delete" && !!ids?.length;
    let { path } = change;
    if (addsItem) path = [...path, change.start];
    else if (change instanceof ListMove) path = [...path, change.to];
    const { keys } = descend(root, path);
    if (keys.length > 0) first ??= keys;
    let level = touched;
    keys.forEach((key, depth) => {
      const mark = level.get(key) ?? { isChanged: false, below: new Map() as Touched };
      level.set(key, mark);
      mark.isChanged ||= depth === keys.length - 1;
      level = mark.below;
    });
  });
  return { touched, first };
}
