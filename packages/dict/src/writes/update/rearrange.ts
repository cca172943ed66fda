// The operations that give an array's items their new places: removals, moves, then insertions.
import { countWhile, type Json } from "@daybook/core";
import { fingerprint, isRising, toJson, type ListBranch } from "@daybook/replica/internal";
import type { Author } from "../author.js";
import { move } from "../compose.js";

/** What became of `count` items, from `offset` on. Its indexes count from there. */
export interface Rearrangement {
  readonly offset: number;
  readonly count: number;
  /** For each item that is there in the end, the index that it had, or undefined if it is new. */
  readonly sources: readonly (number | undefined)[];
  /** The new items, by index. */
  readonly inserted: ReadonlyMap<number, Json>;
  /** The sources that the function never took out and put back. */
  readonly leftAlone: readonly number[];
}

/** More items than this go onto an array's end as one splice. */
const mostPushes = 100;
/** More neighbours than this are removed by one splice, which is a fraction of the size. */
const mostDeletes = 1000;

export function rearrange(
  author: Author,
  path: Json[],
  { offset, count, sources, inserted, leftAlone }: Rearrangement,
  isGuarded: boolean,
): void {
  const { branch, key } = author.tree.walk(path);
  const list = branch.open(key) as ListBranch;
  const guard = (json: () => Json) => (isGuarded ? fingerprint(json()) : undefined);
  const splice = (start: number, count: number, value: Json[]) => {
    const removed = list.slice(start, start + count);
    const place = count
      ? { removes: removed.ids, expect: guard(() => removed.nodes.map(toJson)) }
      : { after: list.idAt(start - 1) };
    const ids = value.map(() => author.newItemId());
    author.write({ op: "splice", path, start, count, value, ids, ...place });
  };

  const order = sources.filter((source) => source !== undefined);
  const isReordered = !isRising(order);
  const isKept = new Uint8Array(count);
  for (const source of order) isKept[source] = 1;

  // New items that follow where one was removed replace it in one step, and so keep its place
  // even if another device removes the neighbour.
  const insertions = runs(sources.length, (index) => inserted.has(index)).map(([start, end]) => {
    const next = (sources[start - 1] ?? -1) + 1;
    const replaces = !isReordered && isKept[next] === 0;
    if (replaces) isKept[next] = 1;
    return { start, end, replaces };
  });

  // From the end, so that no removal shifts the next.
  for (const [start, end] of runs(count, (index) => !isKept[index]).reverse()) {
    if (end - start > mostDeletes) {
      splice(offset + start, end - start, []);
      continue;
    }
    for (let index = offset + end - 1; index >= offset + start; index--) {
      const expect = guard(() => toJson(list.get(index)!));
      author.write({ op: "delete", path: [...path, index], expect });
    }
  }

  if (isReordered) {
    const staying = findStaying(order, leftAlone);
    eachMove(order, staying, count, (from, to) => move(author, path, offset + from, offset + to));
  }

  for (const { start, end, replaces } of insertions) {
    const values = Array.from({ length: end - start }, (_, at) => inserted.get(start + at)!);
    if (offset + start < list.size || values.length > mostPushes) {
      splice(offset + start, Number(replaces), values);
      continue;
    }
    for (const value of values)
      author.write({ op: "push", path, value, ids: [author.newItemId()] });
  }
}

/** As many items as can stay while the others move: a longest rising run of their sources. */
function findStaying(order: readonly number[], leftAlone: readonly number[]): Set<number> {
  /** For each length, the index of the lowest source that ends a run of that length. */
  const ends: number[] = [];
  const predecessors = order.map((source, index) => {
    const length = countWhile(ends.length, (at) => order[ends[at]!]! < source);
    ends[length] = index;
    return length > 0 ? ends[length - 1] : undefined;
  });
  // Of two neighbours that changed places, the one that moved is the one that the function moved.
  if (isRising(leftAlone) && leftAlone.length === ends.length) return new Set(leftAlone);
  const staying = new Set<number>();
  for (let index = ends.at(-1); index !== undefined; index = predecessors[index]) {
    staying.add(order[index]!);
  }
  return staying;
}

/** Each item that moves goes right behind the one that precedes it in the end. */
function eachMove(
  order: readonly number[],
  staying: ReadonlySet<number>,
  count: number,
  visit: (from: number, to: number) => void,
): void {
  // A Fenwick tree of how many items stand at each source, or were moved behind it. -1 is the front.
  const sums = new Int32Array(count + 2);
  const add = (source: number, amount: number) => {
    for (let at = source + 2; at < sums.length; at += at & -at) sums[at]! += amount;
  };
  const countUpTo = (source: number) => {
    let sum = 0;
    for (let at = source + 2; at > 0; at -= at & -at) sum += sums[at]!;
    return sum;
  };
  for (const source of order) add(source, 1);
  let anchor = -1;
  for (const source of order) {
    if (staying.has(source)) anchor = source;
    if (anchor === source) continue;
    add(source, -1);
    visit(countUpTo(source), countUpTo(anchor));
    add(anchor, 1);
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
