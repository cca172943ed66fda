// Which of an array's stored items each of its final items is. Nothing here goes by position alone
// or by resemblance: an item that is not known to be an old one is new.
import type { Json } from "@daybook/core";
import {
  canonicalText,
  identityOf,
  jsonOfView,
  toJson,
  type TreeNode,
} from "@daybook/replica/internal";
import type { Copy } from "./copy.js";
import type { Placed } from "./list-window.js";
import { indexByJson, isPrimitive, itemOf } from "./stored.js";

/** `items` take the place of a stored array's from `start` to `end`. */
export interface ListChange {
  readonly list: TreeNode;
  /** The array's copy, if it has one. */
  readonly copy: Copy | undefined;
  readonly start: number;
  readonly end: number;
  readonly items: readonly (number | Placed)[];
  /** The item at an index of `items`, encoded. */
  readonly jsonAt: (index: number) => Json;
}

/** For each item, its index in the stored array, or undefined if it is new. */
export function matchItems(change: ListChange): (number | undefined)[] {
  const { list, copy, start, end, items, jsonAt } = change;
  const isTaken = new Uint8Array(end - start);
  const take = (source: number | undefined) => {
    if (source === undefined || isTaken[source - start] !== 0) return undefined;
    isTaken[source - start] = 1;
    return source;
  };
  // An item that is in two places is itself where it was left alone, and new in the other.
  const sources = items.map((item) => (typeof item === "number" ? take(item) : undefined));
  const unmatched = () => [...sources.keys()].filter((index) => sources[index] === undefined);
  const untaken = () =>
    Array.from(isTaken, (_, at) => start + at).filter((at) => !isTaken[at - start]);

  let byJson: Map<unknown, number> | undefined;
  for (const index of unmatched()) {
    const { value } = items[index] as Placed;
    const child = copy?.scope.copyOf(value);
    const json = child ? undefined : jsonOfView(value);
    if (child && child.parent === copy) sources[index] = take(child.key as number);
    if (!json || start === end) continue;
    byJson ??= indexByJson(list, untaken());
    sources[index] = take(byJson.get(json));
  }

  // What is assigned to an index replaces what was there, even if it equals one that was elsewhere.
  const after = groupByName(unmatched(), (index) =>
    (items[index] as Placed).isAssigned ? identityOf(jsonAt(index)) : nameOf(jsonAt(index)),
  );
  if (after.size === 0) return sources;
  for (const [name, earlier] of groupByName(untaken(), (at) => nameOf(toJson(itemOf(list, at))))) {
    const later = after.get(name) ?? [];
    const isUnique = earlier.length === 1 && later.length === 1;
    // Equal strings or numbers cannot be told apart, which does not matter if all are as they were.
    const isUnmoved =
      isPrimitive(itemOf(list, earlier[0]!)) &&
      earlier.every((source, at) => source - start === later[at]);
    if (isUnique || isUnmoved) earlier.forEach((source, at) => (sources[later[at]!] = source));
  }
  return sources;
}

/** An object goes by its id. A string or a number is nothing but its value. */
function nameOf(json: Json): string | undefined {
  return isPrimitive(json) ? canonicalText(json) : identityOf(json);
}

function groupByName(
  indexes: readonly number[],
  nameAt: (index: number) => string | undefined,
): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  for (const index of indexes) {
    const name = nameAt(index);
    if (name === undefined) continue;
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name)!.push(index);
  }
  return groups;
}
