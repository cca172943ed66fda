// Which of an array's stored items each of its final items is. Nothing here goes by resemblance, or
// by where an item happens to end up: one that is not known to be an old one is new.
import type { Json } from "@daybook/core";
import { canonicalText, groupBy, identityOf, toJson } from "@daybook/replica/internal";
import type { ListCopy } from "./list-copy.js";
import type { Placed } from "./list-window.js";
import { kindOf } from "./stored.js";

/** `items` take the place of a stored array's from `start` to `end`. */
export interface ListChange {
  readonly start: number;
  readonly end: number;
  readonly items: readonly (number | Placed)[];
}

/** For each item, its index in the stored array, or undefined if it is new. */
export function matchItems(
  list: ListCopy,
  { start, end, items }: ListChange,
  jsonAt: (index: number) => Json,
): (number | undefined)[] {
  const isTaken = new Uint8Array(end - start);
  const take = (source: number | undefined) => {
    if (source === undefined || isTaken[source - start] !== 0) return undefined;
    isTaken[source - start] = 1;
    return source;
  };
  const storedAt = (source: number) => toJson(list.stored(source)!);
  const placedAt = (index: number) => items[index] as Placed;

  // An item that is in two places is itself where it was left alone, and new in the other.
  const sources = items.map((item) => (typeof item === "number" ? take(item) : undefined));
  if (start === end) return sources;
  const others: number[] = [];
  for (let index = 0; index < items.length; index++) {
    sources[index] ??= take(list.sourceOf(placedAt(index).value));
    if (sources[index] === undefined) others.push(index);
  }

  // `list[2] = 5` is a set. A swap is not, or another device's removal would hit the wrong value.
  const isAssigned = (index: number) =>
    placedAt(index).over !== undefined && kindOf(jsonAt(index)) === "primitive";
  const assigned = others.filter(isAssigned);
  const displaced = new Set(assigned.map((index) => nameOf(storedAt(placedAt(index).over!))));
  const isSwap = assigned.some((index) => displaced.has(nameOf(jsonAt(index))));
  for (const index of isSwap ? [] : assigned) {
    const over = placedAt(index).over!;
    if (kindOf(storedAt(over)) === "primitive") sources[index] = take(over);
  }

  const unmatched = others.filter((index) => sources[index] === undefined);
  const after = groupByName(unmatched, (index) => (isAssigned(index) ? {} : jsonAt(index)));
  if (after.size === 0) return sources;
  const untaken = [...isTaken.keys()].filter((at) => !isTaken[at]).map((at) => start + at);
  const before = groupByName(untaken, storedAt);
  // `[1, 2]` becomes `[2, 3]` by a shift and a push, but also by adding 1 to each.
  const mayBeMapped =
    items.length === end - start && [...after.keys()].some((name) => !before.has(name));
  for (const [name, earlier] of before) {
    const later = after.get(name) ?? [];
    const isValue = kindOf(storedAt(earlier[0]!)) === "primitive";
    const isUnique = earlier.length === 1 && later.length === 1 && !(isValue && mayBeMapped);
    // Equal strings or numbers cannot be told apart, which does not matter if all are as they were.
    const isUnmoved = isValue && earlier.every((source, at) => source - start === later[at]);
    if (isUnique || isUnmoved) earlier.forEach((source, at) => (sources[later[at]!] = source));
  }
  return sources;
}

/** An object goes by its id. A string or a number is nothing but its value. */
function nameOf(json: Json): string | undefined {
  return kindOf(json) === "primitive" ? canonicalText(json) : identityOf(json);
}

function groupByName(indexes: number[], jsonAt: (index: number) => Json) {
  const groups = groupBy(indexes, (index) => nameOf(jsonAt(index)));
  groups.delete(undefined);
  return groups;
}
