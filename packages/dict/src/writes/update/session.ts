import type { Json } from "@daybook/core";
import {
  Branch,
  decodeTraced,
  toJson,
  type Superjson,
  type TreeNode,
} from "@daybook/replica/internal";
import { collectionOf } from "./collections.js";
import { Copy, type Key, type Scope } from "./copy.js";
import { KeyedCopy } from "./keyed-copy.js";
import { ListCopy } from "./list-copy.js";
import { copyKey, proxyOf } from "./proxy.js";
import { isEditable, kindOf } from "./stored.js";

/** Makes the copies of one update, and ends them together. */
export class Session implements Scope {
  /** What the function put into its copy, and what the copy's methods gave back. */
  readonly exchanged = new Set<unknown>();
  /** The copies that are real values, and not proxies. */
  readonly #leaves = new Map<unknown, Copy>();
  readonly #onBranches: Copy[] = [];
  #isOver = false;

  constructor(
    readonly path: Json[],
    readonly superjson: Superjson | undefined,
  ) {}

  open(node: TreeNode, parent?: Copy, key?: Key): Copy {
    const kind = kindOf(node);
    let copy;
    if (isEditable(kind)) {
      copy = new (kind === "array" ? ListCopy : KeyedCopy)(this, node, kind, parent, key);
      copy.value = copy.isCollection ? collectionOf(copy as KeyedCopy) : proxyOf(copy);
    } else {
      copy = new Copy(this, toJson(node), kind, parent, key);
      copy.value = decodeTraced(toJson(node), this.superjson);
      if (typeof copy.value !== "object") return copy;
      this.#leaves.set(copy.value, copy);
      // Nothing tells of a change to a real value.
      copy.touch();
    }
    if (copy.source instanceof Branch) this.#onBranches.push(copy);
    return copy;
  }

  copyOf(value: unknown): Copy | undefined {
    const copy = this.#leaves.get(value) ?? (value as { [copyKey]?: Copy } | null)?.[copyKey];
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
