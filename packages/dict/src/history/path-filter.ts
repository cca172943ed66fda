import type { Json } from "@daybook/core";
import {
  isGuard,
  keyText,
  ListBranch,
  type Applied,
  type Branch,
  type Operation,
  type Tree,
} from "@daybook/replica/internal";

/**
 * Tells the entries that wrote at, above or below a path. An array index in it means the item that
 * is there in `tree`, wherever that was before.
 */
export function pathFilter(tree: Tree, wanted: readonly Json[]): (applied: Applied) => boolean {
  if (wanted.length === 0) return () => true;
  const ids = itemIdsOn(tree, wanted);
  return ({ entry, changes }) =>
    entry.ops.some((operation, index) => {
      if (isGuard(operation)) return false;
      // Where no item is now, there is only the index to go by.
      const actual = changes[index]?.path ?? [];
      const path = [...actual, ...operation.path.slice(actual.length)];
      let itemsPassed = 0;
      for (const [depth, key] of wanted.entries()) {
        const id = ids[depth];
        if (depth === path.length) return id === undefined || concerns(operation, id);
        const isSame =
          id === undefined
            ? keyText(key) === keyText(path[depth]!)
            : id === operation.items?.[itemsPassed++];
        if (!isSame) return false;
      }
      return true;
    });
}

/** Whether an operation on an array has to do with one item. Replacing the array has. */
function concerns({ op, ids, removes, item }: Operation, id: number): boolean {
  if (op === "move") return item === id;
  if (op !== "push" && op !== "splice") return true;
  return !!ids?.includes(id) || !!removes?.includes(id);
}

/** For each key of a path, the id of the array item that it names, if it names one. */
function itemIdsOn(tree: Tree, path: readonly Json[]): (number | undefined)[] {
  let branch: Branch | undefined = tree.root;
  return path.map((segment) => {
    const key = branch?.keyFor(segment);
    const id = branch instanceof ListBranch ? branch.ids[key as number] : undefined;
    branch = key === undefined ? undefined : branch?.open(key);
    return id;
  });
}
