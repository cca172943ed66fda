import type { Json } from "@daybook/core";
import { Branch, type TreeNode } from "./branch.js";
import { KeyedBranch } from "./keyed-branch.js";
import { ListBranch } from "./list-branch.js";
import { openBranch } from "./open-branch.js";
import type { ListIds } from "./operation.js";

/** A value, with all that later entries need in order to apply to it as they would have. */
export interface Snapshot {
  readonly value: Json;
  readonly lists?: ListIds;
  /** Of a whole state: the app's version of its shape, if that is not 1. */
  readonly version?: number;
}

export function capture(root: TreeNode): Snapshot {
  const lists: [(string | number)[], number[]][] = [];
  const keys: (string | number)[] = [];
  function convert(node: TreeNode): Json {
    if (!(node instanceof Branch)) return node;
    if (node instanceof ListBranch) lists.push([[...keys], [...node.ids]]);
    return node.build((child, key) => {
      if (!(child instanceof Branch)) return child;
      keys.push(key as string | number);
      const json = convert(child);
      keys.pop();
      return json;
    });
  }
  const value = convert(root);
  return lists.length > 0 ? { value, lists } : { value };
}

/** A captured value as a child of `parent`. If it is a container it is open, and has its ids back. */
export function withIds(node: TreeNode, parent: Branch, lists: ListIds | undefined): TreeNode {
  const branch = node instanceof Branch ? node : openBranch(node, parent);
  assignIds(branch, lists);
  return branch ?? node;
}

/** Gives the arrays below `root` their ids back. */
export function assignIds(root: Branch | undefined, lists: ListIds = []): void {
  for (const [keys, ids] of lists) {
    let branch = root;
    for (const key of keys) {
      const fits = typeof key === (branch instanceof KeyedBranch ? "string" : "number");
      branch = fits ? branch?.open(key) : undefined;
    }
    if (branch instanceof ListBranch && branch.size === ids.length) branch.ids = ids;
  }
}
