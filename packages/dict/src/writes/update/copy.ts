import type { Json, JsonObject } from "@daybook/core";
import {
  Branch,
  childOf,
  escapeKey,
  indexOf,
  ListBranch,
  toJson,
  type KeyedBranch,
  type Superjson,
  type TreeNode,
} from "@daybook/replica/internal";
import { segmentOf } from "./stored.js";

/** What the copies of one update share. */
export interface Scope {
  /** The path that is being updated. */
  readonly path: Json[];
  readonly superjson: Superjson | undefined;
  /** The copy that handed out this value, if any did. */
  copyOf(value: unknown): Copy | undefined;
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
  /** The children in which something may have changed, or undefined if nothing in it has. */
  touched: Copy[] | undefined;
  /** Not a Map, which is several times slower for an array's indexes. */
  protected children: Record<Key, Copy> | undefined;
  #source: TreeNode | undefined;

  constructor(
    readonly scope: Scope,
    source: TreeNode,
    readonly kind: string,
    readonly parent?: Copy,
    readonly key: Key = "",
  ) {
    this.#source = source;
  }

  get isCollection(): boolean {
    return this.kind === "Map" || this.kind === "Set";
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
    const { source, kind } = this;
    if (kind !== "object" || source instanceof Branch) {
      return this.isCollection ? indexOf(source).get(key as string) : childOf(source, key);
    }
    // A sort reads a record's field millions of times.
    const field = escapeKey(key as string);
    return Object.hasOwn(source as object, field) ? (source as JsonObject)[field] : undefined;
  }

  /** The same copy each time, of what is stored under a key. */
  child(key: Key, node = this.stored(key)!): Copy {
    this.children ??= Object.create(null) as Record<Key, Copy>;
    this.children[key] ??= this.scope.open(node, this, key);
    return this.children[key];
  }

  /** What is stored under a key, as the function sees it. */
  storedValue(key: Key): unknown {
    const node = this.stored(key);
    return typeof node === "object" && node ? this.child(key, node).value : node;
  }

  touch(): void {
    if (this.touched) return;
    this.touched = [];
    this.parent?.touch();
    this.parent?.touched!.push(this);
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
