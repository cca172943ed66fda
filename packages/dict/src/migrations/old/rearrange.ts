import type { Json } from "@daybook/core";
import type { Comparison, Sources } from "./match-items.js";
import type { Plan } from "./plan.js";

/** Part of an array, from `offset` on, whose items have been matched. */
export interface Rearrangement {
  readonly path: Json[];
  readonly offset: number;
  readonly sources: Sources;
  readonly moved: ReadonlySet<number>;
  readonly comparison: Comparison;
}

/** Plans the removals, then the moves, then the insertions. */
export function planRearrangement(plan: Plan, rearrangement: Rearrangement): void {
  planRemovals(plan, rearrangement);
  if (rearrangement.moved.size > 0) planMoves(plan, rearrangement);
  planInsertions(plan, rearrangement);
}

/** From the end, so that no removal shifts the next. */
function planRemovals(plan: Plan, { path, offset, sources, comparison }: Rearrangement): void {
  const kept = new Set(sources);
  for (const [start, end] of runs(comparison.countBefore, (index) => !kept.has(index)).reverse()) {
    plan.removeItems(path, offset + start, end - start);
  }
}

/** Each item that moves goes right behind the one that precedes it in the end. */
function planMoves(plan: Plan, { path, offset, sources, moved }: Rearrangement): void {
  const order = sources
    .filter((source) => source !== undefined)
    .sort((left, right) => left - right);
  let predecessor: number | undefined;
  sources.forEach((source, index) => {
    if (source === undefined) return;
    if (moved.has(index)) {
      const from = order.indexOf(source);
      order.splice(from, 1);
      const to = predecessor === undefined ? 0 : order.indexOf(predecessor) + 1;
      order.splice(to, 0, source);
      if (from !== to) plan.moveItem(path, offset + from, offset + to);
    }
    predecessor = source;
  });
}

function planInsertions(plan: Plan, { path, offset, sources, comparison }: Rearrangement): void {
  for (const [start, end] of runs(sources.length, (index) => sources[index] === undefined)) {
    const items = Array.from({ length: end - start }, (_, at) => comparison.after(start + at));
    plan.insertItems(path, offset + start, items);
  }
}

/** The start and end of each run of indexes below `count` that belong. */
function runs(count: number, belongs: (index: number) => boolean): [number, number][] {
  const found: [number, number][] = [];
  for (let index = 0; index < count; index++) {
    if (!belongs(index)) continue;
    const last = found.at(-1);
    if (last?.[1] === index) last[1]++;
    else found.push([index, index + 1]);
  }
  return found;
}
