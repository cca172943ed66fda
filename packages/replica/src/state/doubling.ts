// An undo returns an array's items under their old ids. After a restore they may be there already:
// their removal has become a conflict, or another device's merge has put them back.
import { getOrInsert } from "../collections.js";
import type { Branch } from "./branch.js";
import { ListBranch } from "./list-branch.js";
import type { Operation } from "./operation.js";
import type { Tree } from "./tree.js";

/** Whether it is an undo's operation that returns items, under their old ids, to an array. */
export function putsItemsBack({ op, ids, expect }: Operation): boolean {
  return op === "splice" && expect !== undefined && !!ids?.length;
}

/**
 * The index of one of an entry's operations that would double an item, or -1. A server asks this of
 * any client's entry, so it goes through each array once, however many operations there are.
 */
export function findDoubling(operations: readonly Operation[], tree: Tree): number {
  if (!operations.some(putsItemsBack)) return -1;
  const removed = new Set(operations.flatMap(idsRemovedBy));
  /** For each array, the operation that returns each id. */
  const returned = new Map<ListBranch, Map<number, number>>();
  const replaced = new Set<Branch | undefined>();
  operations.forEach((operation, index) => {
    if (operation.op === "set") replaced.add(branchesAlong(operation, tree).at(-1));
    if (!putsItemsBack(operation)) return;
    const branches = branchesAlong(operation, tree);
    const list = branches.at(-1);
    // If the entry has replaced it by then, the item goes into another array.
    if (!(list instanceof ListBranch) || branches.some((branch) => replaced.has(branch))) return;
    const byId = getOrInsert(returned, list, () => new Map());
    for (const id of operation.ids!) if (!removed.has(id)) byId.set(id, index);
  });
  for (const [list, byId] of returned) {
    const doubled = list.ids.find((id) => byId.has(id));
    if (doubled !== undefined) return byId.get(doubled)!;
  }
  return -1;
}

/** The container at each key of an operation's path. If it leads nowhere, applying it says why. */
function branchesAlong(operation: Operation, tree: Tree): (Branch | undefined)[] {
  let branch: Branch | undefined = tree.root;
  try {
    return tree.locate(operation).path.map((key) => (branch = branch?.open(branch.keyFor(key))));
  } catch {
    return [];
  }
}

function idsRemovedBy({ op, items = [], removes = [] }: Operation): readonly number[] {
  return op === "delete" ? items.slice(-1) : removes;
}
