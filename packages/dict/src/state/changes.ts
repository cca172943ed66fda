// What one operation did to the tree. A change holds whichever side of it is not in the tree, so
// one method both makes it and takes it back, exactly, at no more cost than the write itself.
import type { Json } from "@daybook/core";
import { fingerprint } from "../values/compare.js";
import { ListBranch, type Branch, type KeyedBranch, type Slot, type TreeNode } from "./branch.js";
import type { Operation } from "./operation.js";
import { capture } from "./snapshot.js";

export interface Change {
  /** Where it happened: the changed value's path, or that of the array or Set that holds it. */
  readonly path: readonly Json[];
  toggle(): void;
  /** The operation that undoes `operation`, and applies only while what it wrote is unchanged. */
  invert(operation: Operation): Operation;
}

export class Replacement implements Change {
  constructor(
    readonly path: readonly Json[],
    private readonly branch: Branch,
    private readonly key: unknown,
    private other: TreeNode,
    private readonly written: Json,
  ) {}

  toggle(): void {
    this.other = this.branch.swap(this.key, this.other);
    this.branch.touch();
  }

  invert({ items }: Operation): Operation {
    return {
      op: "set",
      path: this.path,
      items,
      ...capture(this.other),
      expect: fingerprint(this.written),
    };
  }
}

/** A key or a Set's member was added or removed. */
export class Membership implements Change {
  constructor(
    readonly path: readonly Json[],
    readonly branch: KeyedBranch,
    private readonly key: string,
    private other: Slot | undefined,
    readonly written?: Json,
  ) {}

  toggle(): void {
    const { branch, key, other } = this;
    if (other) branch.add(key, other);
    this.other = other ? undefined : branch.remove(key);
    branch.touch();
  }

  invert({ items }: Operation): Operation {
    const { path, other, written } = this;
    const removed = other && capture(other.node);
    if (this.branch.tag === "Set") {
      return removed
        ? { op: "push", path, items, ...removed }
        : { op: "pop", path, items, value: written };
    }
    return {
      op: removed ? "set" : "delete",
      path,
      items,
      ...removed,
      expect: fingerprint(written),
    };
  }
}

export class ListSplice implements Change {
  /** Whether it leaves every item where it was. */
  readonly isAppend: boolean;
  private readonly after: number | undefined;
  private readonly writtenIds: readonly number[];

  constructor(
    readonly path: readonly Json[],
    private readonly list: ListBranch,
    readonly start: number,
    public count: number,
    private other: readonly TreeNode[],
    private otherIds: readonly number[],
    private readonly written: readonly Json[],
  ) {
    this.isAppend = start === list.ids.length;
    this.after = list.ids[start - 1];
    this.writtenIds = otherIds;
  }

  toggle(): void {
    const { list, start, count, other } = this;
    this.other = splice(list.items, start, count, other);
    this.otherIds = splice(list.ids, start, count, this.otherIds);
    this.count = other.length;
    list.touch();
  }

  invert({ op, items }: Operation): Operation {
    const removed = new ListBranch([], undefined);
    splice(removed.items, 0, 0, this.other);
    const { value, lists } = capture(removed);
    return {
      op: "splice",
      path: this.path,
      items: op === "delete" ? items?.slice(0, -1) : items,
      start: this.start,
      count: this.count,
      removes: this.writtenIds,
      after: this.after,
      expect: fingerprint(this.written),
      value,
      ids: this.otherIds,
      lists: lists?.slice(1),
    };
  }
}

/** Engines copy a slice this short. A longer one would keep the whole old string in memory. */
const contextLength = 12;

export class TextSplice implements Change {
  private readonly before: string;
  private readonly behind: string;
  private readonly written: string;

  constructor(
    readonly path: readonly Json[],
    private readonly branch: Branch,
    private readonly key: unknown,
    private readonly start: number,
    private count: number,
    private other: string,
  ) {
    const text = branch.get(key) as string;
    this.before = text.slice(Math.max(0, start - contextLength), start);
    this.behind = text.slice(start + count, start + count + contextLength);
    this.written = other;
  }

  toggle(): void {
    const { branch, key, start, count, other } = this;
    const text = branch.get(key) as string;
    branch.swap(key, text.slice(0, start) + other + text.slice(start + count));
    // Joining makes a copy, where a slice alone would keep the whole old string in memory.
    this.other = ` ${text.slice(start, start + count)}`.slice(1);
    this.count = other.length;
    branch.touch();
  }

  /** It also rewrites the text on each side, and so applies only while that has not moved. */
  invert({ items }: Operation): Operation {
    const { path, before, behind } = this;
    const replaced = before + this.written + behind;
    const start = this.start - before.length;
    const value = before + this.other + behind;
    return {
      op: "splice",
      path,
      items,
      start,
      count: replaced.length,
      value,
      expect: fingerprint(replaced),
    };
  }
}

/** Array#splice takes its items as arguments, of which each engine allows another number. */
function splice<Item>(array: Item[], start: number, count: number, items: readonly Item[]): Item[] {
  const removed = array.splice(start, count, ...items.slice(0, 8192));
  for (let offset = 8192; offset < items.length; offset += 8192) {
    array.splice(start + offset, 0, ...items.slice(offset, offset + 8192));
  }
  return removed;
}

export function revert(changes: readonly (Change | undefined)[]): void {
  for (let index = changes.length - 1; index >= 0; index--) changes[index]?.toggle();
}
