import type { Json } from "@daybook/core";
import { Branch, toJson, type Superjson, type TreeNode } from "@daybook/replica/internal";
import { countOpen } from "./stored.js";

/** What the copies of one update share. */
export interface Scope {
  /** The path that is being updated. */
  readonly path: Json[];
  readonly superjson: Superjson | undefined;
  open(node: TreeNode, parent?: Copy, key?: Key): Copy;
  /** The copy that handed out this value, if any did. */
  copyOf(value: unknown): Copy | undefined;
  /** Call before a copy is changed, with what is put into it. It throws once the update is over. */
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
  /** The children that have been handed out. */
  children: Map<Key, Copy> | undefined;
  /** Those of them in which something may have changed. */
  touched: Set<Copy> | undefined;
  #source: TreeNode | undefined;

  constructor(
    readonly scope: Scope,
    source: TreeNode,
    readonly parent?: Copy,
    readonly key: Key = "",
  ) {
    this.#source = source;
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
    return [...this.path, key];
  }

  touch(): void {
    const { parent } = this;
    if (!parent || parent.touched?.has(this)) return;
    parent.touched ??= new Set();
    parent.touched.add(this);
    parent.touch();
  }

  /** Lets go of the tree, which is about to change. An item that was taken out can still be read. */
  detach(): void {
    const { source } = this;
    if (!(source instanceof Branch)) return;
    this.#source = countOpen(source, mostKept) > mostKept ? undefined : toJson(source);
  }

  /** The same value each time, for the source's child at this key. */
  protected childValue(key: Key, node: TreeNode | undefined): unknown {
    if (typeof node !== "object" || !node) return node;
    this.children ??= new Map();
    let child = this.children.get(key);
    if (!child) {
      child = this.scope.open(node, this, key);
      this.children.set(key, child);
    }
    return child.value;
  }
}
