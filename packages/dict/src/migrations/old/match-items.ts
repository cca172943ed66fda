// Which item of an array as it was has become which item of the array as it is. An item that is
// matched keeps its identity, so that another device's edit of it still finds it.
import { countWhile, type Json } from "@daybook/core";
import { canonicalText } from "@daybook/replica/internal";
import { idOf, pairAlike } from "./likeness.js";

/** For each item now, the index that it had, or undefined if it is new. */
export type Sources = (number | undefined)[];

export interface Comparison {
  readonly countBefore: number;
  /** Read only for the items that are not matched yet, as is `after`. */
  before(index: number): Json;
  after(index: number): Json;
  /** Whether items are known to have been taken out and put in, and not edited where they lay. */
  readonly isRearranged: boolean;
  /** Whether an item is known to have been put in, and so is no edit of the one that lay there. */
  readonly isInserted?: (item: Json) => boolean;
}

/** A run of unmatched items on each side, between the same two items that stay. */
interface Gap {
  readonly before: number[];
  readonly after: number[];
}

/**
 * Completes `sources`: by equal content, then by an id field, then by the texts that only two items
 * share, then by position. Only a match that leaves no doubt may be out of order. Returns the
 * indexes, as they are now, of the items that moved.
 */
export function matchItems(sources: Sources, comparison: Comparison): Set<number> {
  const matcher = new Matcher(sources, comparison);
  return matcher.match();
}

class Matcher {
  readonly #sources: Sources;
  readonly #comparison: Comparison;
  readonly #taken: Set<number | undefined>;
  readonly #textsBefore: string[] = [];
  readonly #textsAfter: string[] = [];
  #moved = new Set<number>();

  constructor(sources: Sources, comparison: Comparison) {
    this.#sources = sources;
    this.#comparison = comparison;
    this.#taken = new Set(sources);
  }

  match(): Set<number> {
    this.#matchUnique((item, text) => (this.#hasIdentity(item) ? text() : undefined));
    this.#matchUnique(idOf);
    this.#matchAlike();
    this.#moved = findMoved(this.#sources);
    for (const gap of this.#gaps()) this.#matchEqualEnds(gap);
    for (const gap of this.#gaps()) this.#matchEqualInOrder(gap);
    for (const gap of this.#gaps()) this.#matchByPosition(gap);
    return this.#moved;
  }

  /** A number that turns up elsewhere in an array has seldom gone there. */
  #hasIdentity(item: Json): boolean {
    return this.#comparison.isRearranged || typeof item === "string" || isContainer(item);
  }

  #textBefore(index: number): string {
    this.#textsBefore[index] ??= canonicalText(this.#comparison.before(index));
    return this.#textsBefore[index];
  }

  #textAfter(index: number): string {
    this.#textsAfter[index] ??= canonicalText(this.#comparison.after(index));
    return this.#textsAfter[index];
  }

  #pair(before: number, after: number): void {
    this.#sources[after] = before;
    this.#taken.add(before);
  }

  #unmatched(fromBefore: number, toBefore: number, fromAfter: number, toAfter: number): Gap {
    const gap: Gap = { before: [], after: [] };
    for (let index = fromBefore; index < toBefore; index++) {
      if (!this.#taken.has(index)) gap.before.push(index);
    }
    for (let index = fromAfter; index < toAfter; index++) {
      if (this.#sources[index] === undefined) gap.after.push(index);
    }
    return gap;
  }

  /** Those that have something on both sides. */
  #gaps(): Gap[] {
    const gaps: Gap[] = [];
    let fromBefore = 0;
    let fromAfter = 0;
    [...this.#sources, this.#comparison.countBefore].forEach((source, index) => {
      if (source === undefined || this.#moved.has(index)) return;
      if (source > fromBefore && index > fromAfter) {
        gaps.push(this.#unmatched(fromBefore, source, fromAfter, index));
      }
      fromBefore = source + 1;
      fromAfter = index + 1;
    });
    return gaps.filter(({ before, after }) => before.length > 0 && after.length > 0);
  }

  /** Pairs the items whose key occurs exactly once on each side. */
  #matchUnique(keyOf: (item: Json, text: () => string) => string | undefined): void {
    const comparison = this.#comparison;
    const { before, after } = this.#unmatched(0, comparison.countBefore, 0, this.#sources.length);
    if (before.length === 0 || after.length === 0) return;
    const earlier = group(before, (at) => keyOf(comparison.before(at), () => this.#textBefore(at)));
    const later = group(after, (at) => keyOf(comparison.after(at), () => this.#textAfter(at)));
    for (const [key, indexes] of later) {
      const candidates = earlier.get(key);
      if (indexes.length === 1 && candidates?.length === 1) this.#pair(candidates[0]!, indexes[0]!);
    }
  }

  /** Copies of items, as `map` makes them, need not lie where their originals did. */
  #matchAlike(): void {
    const comparison = this.#comparison;
    if (comparison.isRearranged) return;
    const gap = this.#unmatched(0, comparison.countBefore, 0, this.#sources.length);
    if (gap.before.length === 0 || gap.after.length === 0) return;
    const before = gap.before.filter((index) => idOf(comparison.before(index)) === undefined);
    const after = gap.after.filter((index) => !comparison.isInserted?.(comparison.after(index)));
    const pairs = pairAlike(
      before.map((index) => comparison.before(index)),
      after.map((index) => comparison.after(index)),
    );
    for (const [earlier, later] of pairs) this.#pair(before[earlier]!, after[later]!);
  }

  #matchEqualEnds({ before, after }: Gap): void {
    const pairIfEqual = (offset: number) => {
      const isEqual = this.#textBefore(before.at(offset)!) === this.#textAfter(after.at(offset)!);
      if (isEqual) this.#pair(before.at(offset)!, after.at(offset)!);
      return isEqual;
    };
    const most = Math.min(before.length, after.length);
    let head = 0;
    while (head < most && pairIfEqual(head)) head++;
    let tail = 0;
    while (head + tail < most && pairIfEqual(-1 - tail)) tail++;
  }

  /** Finds the shorter side's items in the longer. Sides of one length are better paired in place. */
  #matchEqualInOrder({ before, after }: Gap): void {
    if (before.length === after.length && !this.#comparison.isRearranged) return;
    const textsBefore = before.map((index) => this.#textBefore(index));
    const textsAfter = after.map((index) => this.#textAfter(index));
    if (after.length <= before.length) {
      findInOrder(textsAfter, textsBefore, (at, found) => this.#pair(before[found]!, after[at]!));
    } else {
      findInOrder(textsBefore, textsAfter, (at, found) => this.#pair(before[at]!, after[found]!));
    }
  }

  #matchByPosition({ before, after }: Gap): void {
    const comparison = this.#comparison;
    if (comparison.isRearranged) return;
    for (let offset = 0; offset < Math.min(before.length, after.length); offset++) {
      const earlierId = idOf(comparison.before(before[offset]!));
      const later = comparison.after(after[offset]!);
      if (comparison.isInserted?.(later)) continue;
      const laterId = idOf(later);
      const isAnother = earlierId !== undefined && laterId !== undefined && earlierId !== laterId;
      if (!isAnother) this.#pair(before[offset]!, after[offset]!);
    }
  }
}

function isContainer(item: Json): boolean {
  return typeof item === "object" && item !== null;
}

function group(
  indexes: Iterable<number>,
  keyOf: (index: number) => string | undefined,
): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  for (const index of indexes) {
    const key = keyOf(index);
    if (key === undefined) continue;
    if (groups.has(key)) groups.get(key)!.push(index);
    else groups.set(key, [index]);
  }
  return groups;
}

/** Reports each of `wanted` that occurs in `texts` behind the one that was found before it. */
function findInOrder(
  wanted: readonly string[],
  texts: readonly string[],
  report: (wantedIndex: number, foundIndex: number) => void,
): void {
  const places = group([...texts.keys()].reverse(), (index) => texts[index]);
  let last = -1;
  wanted.forEach((text, index) => {
    const candidates = places.get(text) ?? [];
    while (candidates.length > 0 && candidates.at(-1)! <= last) candidates.pop();
    if (candidates.length === 0) return;
    last = candidates.pop()!;
    report(index, last);
  });
}

/** The fewest items that must have moved: all but a longest run whose sources rise. */
function findMoved(sources: Sources): Set<number> {
  const moved = new Set<number>();
  /** For each length, the item that ends the run of that length with the lowest source. */
  const ends: number[] = [];
  const predecessors = new Array<number | undefined>(sources.length);
  sources.forEach((source, index) => {
    if (source === undefined) return;
    const length = countWhile(ends.length, (at) => sources[ends[at]!]! < source);
    predecessors[index] = ends[length - 1];
    ends[length] = index;
  });
  let staying = ends.at(-1);
  for (let index = sources.length - 1; index >= 0; index--) {
    if (index === staying) staying = predecessors[index];
    else if (sources[index] !== undefined) moved.add(index);
  }
  return moved;
}
