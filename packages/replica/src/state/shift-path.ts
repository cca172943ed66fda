// An array's items change places, so one item has different paths before and after an entry.
import { countWhile, type Json } from "@daybook/core";
import type { Branch } from "./branch.js";
import type { Changes } from "./changes.js";
import { ListMove, shiftsItems, type ListSplice } from "./list-changes.js";
import type { Place } from "./tree.js";

type Path = readonly Json[];

/** An item's index, which is undefined where the item is not in its array. */
interface Tracked {
  index: number | undefined;
}

/** The indexes from `start` up to `end` each grow by `by`. */
type Run = readonly [start: number, end: number, by: number];
/** Where items go, in rising order of where they were. One that is in no run is removed. */
type Shift = readonly Run[];

/** What happens to one array, in order: it shifts, or one of its items is seen. */
type Step = Shift | Tracked;

/**
 * Where each operation's place lies once all of an entry's changes are made, or with `before`, where
 * it lay before any was. Undefined if an item on its path is not there then.
 */
export function shiftPaths(
  places: readonly (Place | undefined)[],
  changes: Changes,
  moment: "before" | "after",
): (Path | undefined)[] {
  const isForward = moment === "after";
  const steps = new Map<Branch, Step[]>();
  for (const change of changes) if (shiftsItems(change)) steps.set(change.branch, []);
  const tracked = places.map((place, index) => {
    const byDepth: (Tracked | undefined)[] = [];
    let branch = place?.branch;
    for (let depth = (place?.path.length ?? 0) - 1; branch; depth--, branch = branch.parent) {
      if (!steps.has(branch)) continue;
      const item = { index: Number(place!.path[depth]) };
      byDepth[depth] = item;
      steps.get(branch)!.push(item);
    }
    const change = changes[index];
    if (shiftsItems(change)) steps.get(change.branch)!.push(shiftOf(change, isForward));
    return byDepth;
  });
  for (const list of steps.values()) {
    if (list.some(isTracked)) carry(isForward ? list : list.reverse());
  }
  return tracked.map((byDepth, index) => {
    if (byDepth.some((item) => item!.index === undefined)) return undefined;
    // An index that was written as text stays so, unless it has changed.
    return places[index]?.path.map((segment, depth) => {
      const shifted = byDepth[depth]?.index;
      return shifted === undefined || shifted === Number(segment) ? segment : shifted;
    });
  });
}

function isTracked(step: Step): step is Tracked {
  return "index" in step;
}

/**
 * Takes each item through the shifts that follow it, and returns their sum. It goes by halves, so
 * that an item crosses a few sums, and not thousands of single shifts.
 */
function carry(steps: readonly Step[]): Shift {
  if (steps.length === 1) return isTracked(steps[0]!) ? [[0, Infinity, 0]] : steps[0]!;
  const earlier = steps.slice(0, steps.length >> 1);
  const first = carry(earlier);
  const second = carry(steps.slice(earlier.length));
  for (const step of earlier) {
    if (!isTracked(step) || step.index === undefined) continue;
    const [start, , by] = second[runFrom(second, step.index)]!;
    step.index = start <= step.index ? step.index + by : undefined;
  }
  const sum: Run[] = [];
  for (const [start, end, by] of first) {
    for (let at = runFrom(second, start + by); (second[at]?.[0] ?? Infinity) < end + by; at++) {
      const [nextStart, nextEnd, nextBy] = second[at]!;
      sum.push([Math.max(start, nextStart - by), Math.min(end, nextEnd - by), by + nextBy]);
    }
  }
  return sum;
}

/** The first run that ends behind an index. The last has no end. */
function runFrom(shift: Shift, index: number): number {
  return countWhile(shift.length, (at) => shift[at]![1] <= index);
}

function shiftOf(change: ListSplice | ListMove, isForward: boolean): Shift {
  return runsOf(change, isForward).filter(([start, end]) => start < end);
}

function runsOf(change: ListSplice | ListMove, isForward: boolean): Run[] {
  if (change instanceof ListMove) {
    const [from, to] = isForward ? [change.from, change.to] : [change.to, change.from];
    const item: Run = [from, from + 1, to - from];
    const crossing: Run[] = from < to ? [item, [from + 1, to + 1, -1]] : [[to, from, 1], item];
    return [[0, Math.min(from, to), 0], ...crossing, [Math.max(from, to) + 1, Infinity, 0]];
  }
  const { start, removedCount, writtenIds } = change;
  const gone = isForward ? removedCount : writtenIds.length;
  const come = isForward ? writtenIds.length : removedCount;
  return [
    [0, start, 0],
    [start + gone, Infinity, come - gone],
  ];
}
