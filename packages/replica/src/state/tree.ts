import type { Json, JsonObject } from "@daybook/core";
import { PathError } from "../errors.js";
import { isList, isObject, tagOf } from "../values/encoded.js";
import { Branch, toIndex, toJson, toObjectKey, type TreeNode } from "./branch.js";
import { idsByContent, idsByPlace } from "./item-ids.js";
import { KeyedBranch } from "./keyed-branch.js";
import { ListBranch } from "./list-branch.js";
import { indexOf, openRoot } from "./open-branch.js";
import type { Operation } from "./operation.js";
import { capture, assignIds, type Snapshot } from "./snapshot.js";

/** How far an operation's path leads. */
export interface Place {
  /** The deepest container on the path, and the key in it that the path goes on through. */
  readonly branch: Branch;
  readonly key: unknown;
  /** What is under that key. */
  readonly node: TreeNode | undefined;
  /** The path up to and including that key, with array indexes as they are now. */
  readonly path: readonly Json[];
  /** The ids of the array items that it goes through. */
  readonly items: readonly number[] | undefined;
}

/** A state as it is stored, with the app's version of its shape. */
export interface VersionedState {
  readonly state: Json;
  readonly version: number;
}

/** A dict's state. */
export class Tree {
  #root: Snapshot | KeyedBranch;
  #version: number;

  constructor(snapshot: Snapshot = { value: {} }) {
    if (!isObject(snapshot.value)) throw new TypeError("it has no state");
    this.#root = snapshot;
    this.#version = snapshot.version ?? 1;
  }

  /** The app's version of the shape that it has. */
  get version(): number {
    return this.#version;
  }

  toVersioned(): VersionedState {
    return { state: this.read([])!, version: this.#version };
  }

  /** Like every container, the root is opened only when it is written to. */
  get root(): KeyedBranch {
    if (this.#root instanceof KeyedBranch) return this.#root;
    const rule = this.#version > 1 ? idsByContent : idsByPlace;
    const root = openRoot(this.#root.value as JsonObject, rule);
    assignIds(root, this.#root.lists);
    this.#root = root;
    return root;
  }

  capture(): Snapshot {
    const snapshot = this.#root instanceof Branch ? capture(this.#root) : this.#root;
    return this.#version > 1 ? { ...snapshot, version: this.#version } : snapshot;
  }

  /** Each of the two trees takes the other's whole state. */
  exchange(other: Tree): void {
    [this.#root, other.#root] = [other.#root, this.#root];
    [this.#version, other.#version] = [other.#version, this.#version];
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

  /** Follows a new write's path by its array indexes, and notes the ids of the items on the way. */
  walk(path: readonly Json[]): Place {
    let branch: Branch = this.root;
    let items: number[] | undefined;
    for (let depth = 0; ; depth++) {
      const key = keyAt(branch, path, depth);
      if (branch instanceof ListBranch && (key as number) < branch.size) {
        items ??= [];
        items.push(branch.idAt(key as number)!);
      }
      const node = branch.get(key);
      const isLast = depth === path.length - 1;
      const next: Branch | undefined = isLast || isSet(node) ? undefined : branch.open(key);
      if (!next)
        return { branch, key, node, items, path: isLast ? path : path.slice(0, depth + 1) };
      branch = next;
    }
  }

  /** Follows a logged operation's path by the ids of its items, wherever they are now. */
  locate({ path, items }: Pick<Operation, "path" | "items">): Place {
    let branch: Branch = this.root;
    let itemsPassed = 0;
    for (let depth = 0; ; depth++) {
      let key = keyAt(branch, path, depth);
      if (branch instanceof ListBranch) {
        const index = branch.find(items?.[itemsPassed++], key as number);
        if (index === -1) throw goneError(path);
        if (index !== key) path = path.map((segment, at) => (at === depth ? index : segment));
        key = index;
      }
      const node = branch.get(key);
      const isLast = depth === path.length - 1;
      const next: Branch | undefined = isLast || isSet(node) ? undefined : branch.open(key);
      if (!next) {
        if (itemsPassed !== (items?.length ?? 0)) throw goneError(path);
        return { branch, key, node, items, path: isLast ? path : path.slice(0, depth + 1) };
      }
      branch = next;
    }
  }

  /** The array that an operation works on. If there is none, applying it says what is wrong. */
  listAt(operation: Pick<Operation, "path" | "items">): ListBranch | undefined {
    try {
      const { branch, key } = this.locate(operation);
      const list = branch.open(key);
      return list instanceof ListBranch ? list : undefined;
    } catch {
      return undefined;
    }
  }
}

function keyAt(branch: Branch, path: readonly Json[], depth: number): unknown {
  const key = depth < path.length ? branch.keyFor(path[depth]!) : undefined;
  if (key === undefined) throw new PathError(path, "there can be no such key or index.");
  return key;
}

export function goneError(path: readonly Json[]): PathError {
  return new PathError(path, "the array item that it meant is gone.");
}

export function isSet(node: TreeNode | undefined): boolean {
  return (node instanceof Branch ? (node as KeyedBranch).tag : tagOf(node)) === "Set";
}

export function childOf(node: TreeNode, segment: Json): TreeNode | undefined {
  if (node instanceof Branch) {
    const key = isSet(node) ? undefined : node.keyFor(segment);
    return key === undefined ? key : node.get(key);
  }
  if (isList(node)) return node[toIndex(segment) ?? -1];
  if (!isObject(node)) return undefined;
  const tag = tagOf(node);
  if (tag === "Map") return childOf(indexOf(node), segment);
  if (tag === "bare" || tag === "instance") return childOf(node.value!, segment);
  const key = tag === undefined ? toObjectKey(segment) : undefined;
  return key !== undefined && Object.hasOwn(node, key) ? node[key] : undefined;
}
