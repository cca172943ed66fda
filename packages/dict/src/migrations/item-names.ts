// Names the array items in a migration's result. An item is the one that went in only if it has its
// identity or is the very same object. Any other is known only within an array that is equal as a whole.
import type { Json } from "@daybook/core";
import {
  decodeValue,
  fingerprint,
  hashText,
  idsByContent,
  indexByIdentity,
  isList,
  isSameList,
  tagOf,
  Tree,
  type ListIds,
  type Snapshot,
  type Superjson,
} from "@daybook/replica/internal";
import { childrenOf } from "./children.js";

/** It is hashed, since the old id may be what a stored migration gives to another item. */
export function nameAfter(oldId: number): number {
  return fingerprint([oldId]);
}

/** One of the arrays that went in. */
interface Source {
  readonly items: readonly unknown[];
  readonly path: readonly Json[];
}

/** Makes the copy that one run of a migration gets, and knows its objects again in the result. */
export class ItemTracer {
  readonly copy: unknown;
  readonly #tree: Tree;
  readonly #arrays = new Map<unknown, Source>();
  readonly #objects = new Map<unknown, readonly [Source, index: number]>();

  constructor(state: Snapshot, superjson: Superjson | undefined) {
    this.#tree = new Tree(state);
    this.copy = decodeValue(state.value, superjson);
    forEachArray(state.value, this.copy, (_, array, path) => {
      const source = { items: [...array], path: [...path] };
      this.#arrays.set(array, source);
      array.forEach((item, index) => {
        if (typeof item === "object" && item) this.#objects.set(item, [source, index]);
      });
    });
  }

  /** The names in a result, for each array where they are not the ids that it would get anyway. */
  names(json: Json, result: unknown): ListIds {
    const lists: [(string | number)[], number[]][] = [];
    forEachArray(json, result, (items, array, _, keys) => {
      const names = this.#name(items, array);
      if (idsByContent(items).some((id, at) => id !== names[at])) lists.push([[...keys], names]);
    });
    return lists;
  }

  #name(items: readonly Json[], array: readonly unknown[]): number[] {
    const names: (number | undefined)[] = [];
    for (const [identity, index] of indexByIdentity(items)) names[index] = hashText(identity);
    const source = this.#arrays.get(array);
    const isUntouched = source && isSameList(source.items, array);
    const counts = new Map<number | undefined, number>();
    array.forEach((item, index) => {
      const origin = isUntouched ? ([source, index] as const) : this.#objects.get(item);
      const name = (names[index] ??= origin && nameAfter(this.#oldId(...origin)));
      counts.set(name, (counts.get(name) ?? 0) + 1);
    });
    let whole: number | undefined;
    return names.map((name, index) =>
      name && counts.get(name) === 1 ? name : fingerprint([(whole ??= fingerprint(items)), index]),
    );
  }

  #oldId({ path }: Source, index: number): number {
    return this.#tree.walk([...path, index]).items!.at(-1)!;
  }
}

type Visit = (
  items: readonly Json[],
  array: readonly unknown[],
  path: readonly Json[],
  keys: readonly (string | number)[],
) => void;

/** Goes through a value and its encoded form side by side. The visitor must copy what it keeps. */
function forEachArray(root: Json, rootValue: unknown, visit: Visit): void {
  const path: Json[] = [];
  const keys: (string | number)[] = [];
  (function walk(json: Json, value: unknown): void {
    if (isList(json) && json.length > 0) visit(json, value as unknown[], path, keys);
    const members = tagOf(json) === "Map" ? (value as Map<unknown, unknown>).values() : undefined;
    childrenOf(json)?.forEach(([segment, child], key) => {
      const member: unknown = members?.next().value;
      if (typeof child !== "object") return;
      path.push(segment);
      keys.push(key);
      walk(child, members ? member : (value as Record<string, unknown>)[segment as string]);
      path.pop();
      keys.pop();
    });
  })(root, rootValue);
}
