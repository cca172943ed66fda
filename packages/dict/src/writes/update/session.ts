import type { Json } from "@daybook/core";
import {
  Branch,
  decodeTraced,
  toJson,
  type Superjson,
  type TreeNode,
} from "@daybook/replica/internal";
import { mapOf, setOf } from "./collections.js";
import { Copy, type Key, type Scope } from "./copy.js";
import { KeyedCopy } from "./keyed-copy.js";
import { ListCopy } from "./list-copy.js";
import { copyKey, proxyOf } from "./proxy.js";
import { kindOf } from "./stored.js";

/** Makes the copies of one update, and ends them together. */
export class Session implements Scope {
  /** What the function put into its copy, and what the copy's methods gave back. */
  readonly exchanged = new Set<unknown>();
  /** The copies that are real values, and not proxies. */
  readonly leaves = new Map<unknown, Copy>();
  readonly #onBranches: Copy[] = [];
  #isOver = false;

  constructor(
    readonly path: Json[],
    readonly superjson: Superjson | undefined,
  ) {}

  open(node: TreeNode, parent?: Copy, key?: Key): Copy {
    const copy = this.#create(node, parent, key);
    if (node instanceof Branch) this.#onBranches.push(copy);
    return copy;
  }

  #create(node: TreeNode, parent?: Copy, key?: Key): Copy {
    const kind = kindOf(node);
    if (kind === "array") {
      const copy = new ListCopy(this, node, parent, key);
      copy.value = proxyOf(copy, Array.prototype);
      return copy;
    }
    if (kind === "object" || kind === "bare" || kind === "Map" || kind === "Set") {
      const copy = new KeyedCopy(this, node, parent, key);
      if (kind === "Map") copy.value = mapOf(copy);
      else if (kind === "Set") copy.value = setOf(copy);
      else copy.value = proxyOf(copy, kind === "bare" ? null : Object.prototype);
      return copy;
    }
    const leaf = new Copy(this, toJson(node), parent, key);
    leaf.value = decodeTraced(toJson(node), this.superjson);
    if (typeof leaf.value !== "object") return leaf;
    this.leaves.set(leaf.value, leaf);
    leaf.touch();
    return leaf;
  }

  copyOf(value: unknown): Copy | undefined {
    if (typeof value !== "object" || !value) return undefined;
    const copy = this.leaves.get(value) ?? (value as { [copyKey]?: Copy })[copyKey];
    // Another library's proxy around one of these passes the question on.
    return copy?.value === value ? copy : undefined;
  }

  willChange(copy: Copy, value?: unknown): void {
    if (this.#isOver) {
      throw new TypeError("This update is over, so its copy can no longer be changed.");
    }
    this.exchanged.add(value);
    copy.touch();
  }

  end(): void {
    this.#isOver = true;
    for (const copy of this.#onBranches) copy.detach();
  }
}
