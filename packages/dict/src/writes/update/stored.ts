// Questions about a stored value, whether or not the tree has opened it into a branch.
import type { Json, JsonObject } from "@daybook/core";
import {
  Branch,
  isList,
  isObject,
  KeyedBranch,
  ListBranch,
  tagOf,
  toJson,
  type TreeNode,
} from "@daybook/replica/internal";

/** "array", "object", the tag of any other encoded value, or undefined for one that needs none. */
export function kindOf(node: TreeNode | undefined): string | undefined {
  if (node instanceof ListBranch || isList(node)) return "array";
  if (node instanceof KeyedBranch) return node.tag ?? "object";
  return isObject(node) ? (tagOf(node) ?? "object") : undefined;
}

/** Whether an operation can change a part of it. */
export function isContainer(node: TreeNode | undefined): boolean {
  return /^(array|object|bare|instance|Map|Set)$/.test(kindOf(node) ?? "");
}

export function isPrimitive(node: TreeNode): boolean {
  return /^(undefined|number|bigint)$/.test(kindOf(node) ?? "undefined");
}

/** The fields of an object of any kind, by their escaped keys. */
export function fieldsOf(json: Json): JsonObject {
  return (tagOf(json) ? (json as JsonObject).value : json) as JsonObject;
}

export function lengthOf(list: TreeNode): number {
  return list instanceof ListBranch ? list.size : (list as readonly Json[]).length;
}

export function itemOf(list: TreeNode, index: number): TreeNode {
  return (list instanceof ListBranch ? list.get(index) : (list as readonly Json[])[index]) ?? null;
}

/** Where each of these items is, by the JSON from which `get` or `select` reads it. */
export function indexByJson(list: TreeNode, indexes: Iterable<number>): Map<unknown, number> {
  // After a replay that changed nothing, an array keeps its JSON while its items have new ones.
  const whole = toJson(list) as readonly Json[];
  const found = new Map<unknown, number>();
  for (const index of indexes)
    found.set(whole[index], index).set(toJson(itemOf(list, index)), index);
  return found;
}

/** Counts the children of a node's open branches, and stops soon after `most`. */
export function countOpen(node: TreeNode, most: number): number {
  if (!(node instanceof Branch)) return 0;
  let count = node.size;
  if (count > most) return count;
  const children =
    node instanceof ListBranch
      ? node.items
      : Array.from((node as KeyedBranch).slots.values(), (slot) => slot.node);
  for (const child of children) {
    count += countOpen(child, most - count);
    if (count > most) break;
  }
  return count;
}
