// What one operation did to the tree. A change holds whichever side of it is not in the tree, so it
// can be taken back and made again, exactly, at no more cost than the write itself. Where it only
// exchanges the two sides, taking it back is making it once more.
import type { Json } from "@daybook/core";
import type { Branch, TreeNode } from "./branch.js";
import type { Inverse } from "./inverse.js";
import type { KeyedBranch, Slot } from "./keyed-branch.js";
import type { Operation } from "./operation.js";
import { capture } from "./snapshot.js";
import type { Tree } from "./tree.js";

export interface Change {
  /** Where it happened: the changed value's path, or that of the array or Set that holds it. */
  readonly path: readonly Json[];
  /** The container that it happened in and, unless it shifts an array's items, the key. */
  readonly branch?: Branch;
  readonly key?: unknown;
  /** Makes it, on the tree as it was just before. */
  apply(): void;
  /** Takes it back, on the tree as it was just after. */
  revert(): void;
  /** What would undo `operation`, which made it. Ask while the change is applied. */
  invert(operation: Operation): Inverse;
}

/** One for each operation of an entry; undefined for an operation that had nothing to do. */
export type Changes = readonly (Change | undefined)[];

export function revert(changes: Changes): void {
  for (let index = changes.length - 1; index >= 0; index--) changes[index]?.revert();
}

export function reapply(changes: Changes): void {
  for (const change of changes) change?.apply();
}

/** A value that exists was replaced. */
export class Replacement implements Change {
  constructor(
    readonly path: readonly Json[],
    readonly branch: Branch,
    readonly key: unknown,
    private offTree: TreeNode,
    private readonly written: Json,
  ) {}

  apply(): void {
    this.offTree = this.branch.swap(this.key, this.offTree);
    this.branch.touch();
  }

  revert(): void {
    this.apply();
  }

  invert({ items }: Operation): Inverse {
    return {
      operation: { op: "set", path: this.path, items, ...capture(this.offTree) },
      expects: { value: this.written },
    };
  }
}

/** A key or a Set's member was added, with the value `written`, or else removed. */
export class Membership implements Change {
  constructor(
    readonly path: readonly Json[],
    readonly branch: KeyedBranch,
    readonly key: string,
    public slot: Slot | undefined,
    readonly written?: Json,
  ) {}

  apply(): void {
    this.setPresent(this.written !== undefined);
  }

  revert(): void {
    this.setPresent(this.written === undefined);
  }

  private setPresent(isPresent: boolean): void {
    const { branch, key } = this;
    if (isPresent) branch.add(key, this.slot!);
    else this.slot = branch.remove(key);
    branch.touch();
  }

  invert({ items }: Operation): Inverse {
    const { path, written } = this;
    const isSet = this.branch.tag === "Set";
    if (written !== undefined) {
      return isSet
        ? { operation: { op: "pop", path, items, value: written } }
        : { operation: { op: "delete", path, items }, expects: { value: written } };
    }
    const removed = capture(this.slot!.node);
    return isSet
      ? { operation: { op: "push", path, items, ...removed } }
      : { operation: { op: "set", path, items, ...removed }, expects: { value: undefined } };
  }
}

/** The whole state was exchanged for one of another version. */
export class VersionChange implements Change {
  readonly path = [];

  constructor(
    private readonly tree: Tree,
    readonly offTree: Tree,
  ) {}

  apply(): void {
    this.tree.exchange(this.offTree);
  }

  revert(): void {
    this.apply();
  }

  invert(): Inverse {
    const { offTree } = this;
    return {
      operation: { op: "migrate", path: [], ...offTree.capture(), version: offTree.version },
    };
  }
}

/** Engines copy a slice this short. A longer one would keep the whole old string in memory. */
const contextLength = 12;

/** Part of a string was exchanged for other text. */
export class TextSplice implements Change {
  private readonly before: string;
  private readonly behind: string;
  private readonly written: string;

  constructor(
    readonly path: readonly Json[],
    readonly branch: Branch,
    readonly key: unknown,
    private readonly start: number,
    private count: number,
    private offTree: string,
  ) {
    const text = branch.get(key) as string;
    this.before = text.slice(Math.max(0, start - contextLength), start);
    this.behind = text.slice(start + count, start + count + contextLength);
    this.written = offTree;
  }

  apply(): void {
    const { branch, key, start, count, offTree } = this;
    const text = branch.get(key) as string;
    branch.swap(key, text.slice(0, start) + offTree + text.slice(start + count));
    // Joining makes a copy, where a slice alone would keep the whole old string in memory.
    this.offTree = ` ${text.slice(start, start + count)}`.slice(1);
    this.count = offTree.length;
    branch.touch();
  }

  revert(): void {
    this.apply();
  }

  /** It also rewrites the text on each side, and so applies only while that has not moved. */
  invert({ items }: Operation): Inverse {
    const { path, before, behind } = this;
    const replaced = before + this.written + behind;
    const start = this.start - before.length;
    const value = before + this.offTree + behind;
    return {
      operation: { op: "splice", path, items, start, count: replaced.length, value },
      expects: { value: replaced },
    };
  }
}
