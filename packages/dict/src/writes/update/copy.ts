import type { Json } from "@daybook/core";
import {
  Branch,
  childOf,
  indexOf,
  ListBranch,
  toJson,
  type KeyedBranch,
  type Superjson,
  type TreeNode,
} from "@daybook/replica/internal";
import { isCollection, segmentOf } from "./stored.js";

/** What the copies of one update share. */
export interface Scope {
  /** The path that is being updated. */
  readonly path: Json[];
  readonly superjson: Superjson | undefined;
  /** Each copy, by the value that it hands out. */
  readonly copies: ReadonlyMap<unknown, Copy>;
  open(node: TreeNode, parent?: Copy, key?: Key): Copy;
  /** Call before a copy is changed, with what goes in or comes out. It throws after the update. */
  willChange(copy: Copy, value?: unknown): void;
}

/** An array's index in the source, an object's key, or the canonical text of a Map's or a Set's. */
export type Key = string | number;

/** How many children, in all its open branches, a copy may read in order to outlive its update. */
const mostKept = 1000;

/**
 * The changeable copy of one stored value. That of a container reads through to the tree, and holds
 * only what was done to it. Any other is a real copy, which is compared afterwards.
 */
export class Copy {
  /** What the update's function sees. */
  value: unknown;
  children: Map<Key, Copy> | undefined;
  /** Whether anything in it may have changed. */
  isTouched = false;
  readonly isCollection: boolean;
  #source: TreeNode | undefined;

  constructor(
    readonly scope: Scope,
    source: TreeNode,
    readonly parent?: Copy,
    readonly key: Key = "",
  ) {
    this.#source = source;
    this.isCollection = isCollection(source);
  }

  get source(): TreeNode {
    if (this.#source !== undefined) return this.#source;
    throw new TypeError("This large copy was only for its update. Read the value with dict.get.");
  }

  /** Where it was when the update began. */
  get path(): Json[] {
    return this.parent?.pathTo(this.key) ?? this.scope.path;
  }

  pathTo(key: Key): Json[] {
    return [...this.path, segmentOf(this.source, key)];
  }

  stored(key: Key): TreeNode | undefined {
    return this.isCollection ? indexOf(this.source).get(key as string) : childOf(this.source, key);
  }

  /** The same copy each time, of what is stored under a key. */
  child(key: Key): Copy {
    this.children ??= new Map();
    if (!this.children.has(key))
      this.children.set(key, this.scope.open(this.stored(key)!, this, key));
    return this.children.get(key)!;
  }

  /** What is stored under a key, as the function sees it. */
  storedValue(key: Key): unknown {
    const node = this.stored(key);
    return typeof node === "object" && node ? this.child(key).value : node;
  }

  /** Lets go of the tree, which is about to change. An item that was taken out can still be read. */
  detach(): void {
    this.#source = countOpen(this.source) > mostKept ? undefined : toJson(this.source);
  }
}

function countOpen(node: TreeNode, count = 0): number {
  if (!(node instanceof Branch)) return count;
  count += node.size;
  if (count > mostKept) return count;
  const keys = node instanceof ListBranch ? node.items.keys() : (node as KeyedBranch).slots.keys();
  for (const key of keys) count = countOpen(node.get(key)!, count);
  return count;
}
