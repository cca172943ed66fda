import type { Json } from "@daybook/core";
import { decodeTraced, toJson, type Superjson, type TreeNode } from "@daybook/replica/internal";
import { mapOf, setOf } from "./collections.js";
import { Copy, type Key, type Scope } from "./copy.js";
import { KeyedCopy } from "./keyed-copy.js";
import { ListCopy } from "./list-copy.js";
import { proxyOf } from "./proxy.js";
import { kindOf } from "./stored.js";

/** Makes the copies of one update, and ends them together. */
export class Session implements Scope {
  readonly copies = new Map<unknown, Copy>();
  /** What the function put into its copy, and what the copy's methods gave back. */
  readonly exchanged = new Set<unknown>();
  #isOver = false;

  constructor(
    readonly path: Json[],
    readonly superjson: Superjson | undefined,
  ) {}

  open(node: TreeNode, parent?: Copy, key?: Key): Copy {
    const kind = kindOf(node);
    let copy;
    if (kind === "array") {
      copy = new ListCopy(this, node, parent, key);
      copy.value = proxyOf(copy, Array.prototype);
    } else if (kind === "object" || kind === "bare") {
      copy = new KeyedCopy(this, node, parent, key);
      copy.value = proxyOf(copy, kind === "bare" ? null : Object.prototype);
    } else if (kind === "Map" || kind === "Set") {
      copy = new KeyedCopy(this, node, parent, key);
      copy.value = kind === "Map" ? mapOf(copy) : setOf(copy);
    } else {
      copy = new Copy(this, toJson(node), parent, key);
      copy.value = decodeTraced(toJson(node), this.superjson);
      if (typeof copy.value !== "object") return copy;
      // Nothing tells of a change to a real value.
      touch(copy);
    }
    this.copies.set(copy.value, copy);
    return copy;
  }

  willChange(copy: Copy, value?: unknown): void {
    if (this.#isOver) {
      throw new TypeError("This update is over, so its copy can no longer be changed.");
    }
    this.exchanged.add(value);
    touch(copy);
  }

  end(): void {
    this.#isOver = true;
    for (const copy of this.copies.values()) copy.detach();
  }
}

function touch(copy: Copy | undefined): void {
  for (; copy && !copy.isTouched; copy = copy.parent) copy.isTouched = true;
}
