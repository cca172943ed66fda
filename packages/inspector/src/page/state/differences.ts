// What the timeline's current entry changed, as values before and after.
import type { Json } from "@daybook/core";
import type { Operation } from "@daybook/replica";
import { isList, ListMove, ListSplice, type Change } from "@daybook/replica/tree";
import { preview } from "./preview.js";
import type { Timeline } from "./timeline.js";
import { childAt, childrenOf, descend, resolve, type Value } from "./values.js";

export interface Difference {
  readonly path: readonly Json[];
  /** A side is absent when the value was added, or removed. */
  readonly before?: string;
  readonly after?: string;
}

export const mostDifferences = 50;
/** Two large values are shown whole, in brief, sooner than compared for longer than a frame. */
const mostComparisons = 5000;

/** The first `mostDifferences`, and one more if there are more. */
export function listDifferences(timeline: Timeline): Difference[] {
  const found: Difference[] = [];
  const budget = { left: mostComparisons };
  timeline.rehearse((change, index, make) => {
    if (found.length > mostDifferences) return make();
    const operation = timeline.current!.entry.ops[index]!;
    found.push(...describe(timeline, operation, change, make, budget));
  });
  return found.slice(0, mostDifferences + 1);
}

function describe(
  timeline: Timeline,
  { op, value = null, start = 0, count = 0, removes }: Operation,
  change: Change,
  make: () => void,
  budget: { left: number },
): Difference[] {
  const { path } = change;
  const before = valueAt(timeline.root, path);

  if (change instanceof ListMove) {
    const item = childAt(childrenOf(before!)!, change.from);
    const found = [
      whole([...path, change.from], item),
      whole([...path, change.to], undefined, item),
    ];
    make();
    return found;
  }

  if (change instanceof ListSplice) {
    const items = childrenOf(before!)!;
    const removed = op === "delete" ? 1 : (removes?.length ?? 0);
    const added = op === "push" ? [value] : op === "splice" && isList(value) ? value : [];
    const length = Math.min(Math.max(removed, added.length), mostDifferences + 1);
    const found = Array.from({ length }, (_, offset) =>
      whole(
        [...path, change.start + offset],
        offset < removed ? childAt(items, change.start + offset) : undefined,
        offset < added.length ? resolve(added[offset]!) : undefined,
      ),
    );
    make();
    return found;
  }

  make();
  if (op === "push") return [whole(path, undefined, resolve(value))];
  if (op === "pop") return [whole(path, resolve(value), undefined)];
  if (op === "splice") {
    const removed = (before!.node as string).slice(start, start + count);
    const side = (text: Json) => (text ? resolve(text) : undefined);
    return [whole(path, side(removed), side(value))];
  }
  // What was replaced has left the tree, so it is still as it was.
  const after = valueAt(timeline.root, path);
  const found: Difference[] = [];
  compare(path, before, after, found, budget);
  return found.length > 0 && budget.left >= 0 ? found : [whole(path, before, after)];
}

function compare(
  path: readonly Json[],
  before: Value | undefined,
  after: Value | undefined,
  found: Difference[],
  budget: { left: number },
): void {
  if (found.length > mostDifferences || budget.left < 0 || before?.node === after?.node) return;
  const [left, right] = [before, after].map((side) =>
    side && !side.graph ? childrenOf(side) : undefined,
  );
  if (!left || left.kind !== right?.kind) {
    const difference = whole(path, before, after);
    const isCut = difference.after?.includes("…");
    if (difference.before !== difference.after || isCut) found.push(difference);
    return;
  }
  budget.left -= left.count + right.count;
  for (let index = 0; index < left.count && budget.left >= 0; index++) {
    const child = childAt(left, index);
    compare(extend(path, child.segment), child, right.get(child.key), found, budget);
  }
  for (let index = 0; index < right.count && budget.left >= 0; index++) {
    const child = childAt(right, index);
    if (!left.get(child.key)) compare(extend(path, child.segment), undefined, child, found, budget);
  }
}

function extend(path: readonly Json[], segment: Json | undefined): readonly Json[] {
  return segment === undefined ? path : [...path, segment];
}

function valueAt(root: Value, path: readonly Json[]): Value | undefined {
  const { value, keys } = descend(root, path);
  return keys.length === path.length ? value : undefined;
}

function whole(path: readonly Json[], before?: Value, after?: Value): Difference {
  return {
    path,
    ...(before && { before: preview(before, 2) }),
    ...(after && { after: preview(after, 2) }),
  };
}
