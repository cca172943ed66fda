import type { Json, JsonObject } from "@daybook/core";
import { PathError } from "../errors.js";
import { isList, isObject, tagOf } from "../values/encoded.js";
import {
  Branch,
  KeyedBranch,
  ListBranch,
  openBranch,
  toIndex,
  toJson,
  toObjectKey,
  type TreeNode,
} from "./branch.js";
import type { Operation } from "./operation.js";
import { restoreIds, type Snapshot } from "./snapshot.js";

/** How far an operation's path leads. */
export interface Place {
  /** The deepest container on the path, and the key in it that the path goes on through. */
  readonly branch: Branch;
  readonly key: unknown;
  /** What is under that key. */
  readonly node: TreeNode | undefined;
  /** The path up to and including that key, with array indexes as they are now. */
  readonly path: readonly Json[];
}

/** Maps that have only been read, indexed by key. */
const indexedMaps = /* @__PURE__ */ new WeakMap<JsonObject, Branch>();

/** A dict's state. */
export class Tree {
  #root: Snapshot | KeyedBranch;

  constructor(snapshot: Snapshot = { value: {} }) {
    if (!isObject(snapshot.value)) throw new TypeError("it has no state");
    this.#root = snapshot;
  }

  /** Like every container, the root is opened only when it is written to. */
  get root(): KeyedBranch {
    if (this.#root instanceof KeyedBranch) return this.#root;
    const root = new KeyedBranch(this.#root.value as JsonObject, undefined);
    restoreIds(root, this.#root.lists);
    return (this.#root = root);
  }

  find(path: readonly Json[]): TreeNode | undefined {
    let node: TreeNode | undefined = this.#root instanceof Branch ? this.#root : this.#root.value;
    for (let depth = 0; depth < path.length && node !== undefined; depth++) {
      node = childOf(node, path[depth]!);
    }
    return node;
  }

  read(path: readonly Json[]): Json | undefined {
    const node = this.find(path);
    return node === undefined ? node : toJson(node);
  }

  /**
   * Follows an operation's path, opening containers on the way. A new operation goes by its array
   * indexes and notes the items' ids; any other goes by those ids, wherever the items are now.
   */
  locate(operation: Operation, isNew: boolean): Place {
    let { path } = operation;
    let branch: Branch = this.root;
    let itemsPassed = 0;
    for (let depth = 0; ; depth++) {
      let key = depth < path.length ? branch.keyFor(path[depth]!) : undefined;
      if (key === undefined) throw new PathError(path, "there can be no such key or index.");
      if (branch instanceof ListBranch) {
        const index = key as number;
        if (!isNew) {
          key = branch.find(operation.items?.[itemsPassed++], index);
          if (key === -1) throw goneError(path);
          if (key !== index)
            path = path.map((segment, at) => (at === depth ? (key as number) : segment));
        } else if (index < branch.ids.length) {
          operation.items = [...(operation.items ?? []), branch.ids[index]!];
        }
      }
      const node = branch.get(key);
      const isLast = depth === path.length - 1;
      const next: Branch | undefined = isLast || isSet(node) ? undefined : branch.open(key);
      if (!next) {
        if (!isNew && itemsPassed !== (operation.items?.length ?? 0)) throw goneError(path);
        return { branch, key, node, path: isLast ? path : path.slice(0, depth + 1) };
      }
      branch = next;
    }
  }
}

function goneError(path: readonly Json[]): PathError {
  return new PathError(path, "the array item that it meant is gone.");
}

export function isSet(node: TreeNode | undefined): boolean {
  return (node instanceof Branch ? (node as KeyedBranch).tag : tagOf(node)) === "Set";
}

function childOf(node: TreeNode, segment: Json): TreeNode | undefined {
  if (node instanceof Branch) {
    const key = isSet(node) ? undefined : node.keyFor(segment);
    return key === undefined ? key : node.get(key);
  }
  if (isList(node)) return node[toIndex(segment) ?? -1];
  if (!isObject(node)) return undefined;
  const tag = tagOf(node);
  if (tag === "Map") {
    if (!indexedMaps.has(node)) indexedMaps.set(node, openBranch(node)!);
    return childOf(indexedMaps.get(node)!, segment);
  }
  if (tag === "bare" || tag === "instance") return childOf(node.value!, segment);
  const key = tag === undefined ? toObjectKey(segment) : undefined;
  return key !== undefined && Object.hasOwn(node, key) ? node[key] : undefined;
}
