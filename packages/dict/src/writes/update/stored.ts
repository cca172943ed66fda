// Questions about a stored value, whether or not the tree has opened it into a branch.
import type { Json, JsonObject } from "@daybook/core";
import {
  indexOf,
  isList,
  isObject,
  KeyedBranch,
  ListBranch,
  tagOf,
  unescapeKey,
  type TreeNode,
} from "@daybook/replica/internal";

/** "array", "object", the tag of any other encoded value, or "primitive". */
export function kindOf(node: TreeNode | undefined): string {
  if (node instanceof ListBranch || isList(node)) return "array";
  if (!isObject(node)) return "primitive";
  const tag = (node instanceof KeyedBranch ? node.tag : tagOf(node)) ?? "object";
  return tag === "undefined" || tag === "number" || tag === "bigint" ? "primitive" : tag;
}

/** Whether operations can build a value of this kind from an empty one. */
export function isEditable(kind: string): boolean {
  return kind === "object" || /^(array|bare|Map|Set)$/.test(kind);
}

/** Whether an operation can change a part of it. */
export function isContainer(node: TreeNode | undefined): boolean {
  return isEditable(kindOf(node)) || kindOf(node) === "instance";
}

export function isCollection(node: TreeNode | undefined): boolean {
  const kind = kindOf(node);
  return kind === "Map" || kind === "Set";
}

/** Whether a Map's or a Set's keys include equal ones, which no path tells apart. */
export function hasTwins(node: TreeNode): boolean {
  return isCollection(node) && indexOf(node).hasTwins;
}

/** An object's keys, or the canonical texts of a Map's or a Set's, in order. */
export function keysOf(node: TreeNode): string[] {
  if (isCollection(node)) return indexOf(node).keys();
  if (node instanceof KeyedBranch) return node.keys().map(unescapeKey);
  return Object.keys((tagOf(node) ? (node as JsonObject).value : node) as object).map(unescapeKey);
}

/** One of those keys as a path has it. A Set's is its member. */
export function segmentOf(node: TreeNode, key: string | number): Json {
  if (!isCollection(node)) return key;
  const branch = indexOf(node);
  return branch.segmentOf(key as string, branch.slots.get(key as string)!);
}
