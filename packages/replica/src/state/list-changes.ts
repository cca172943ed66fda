// The changes that shift an array's items.
import type { Json } from "@daybook/core";
import type { TreeNode } from "./branch.js";
import type { Change } from "./changes.js";
import type { Items } from "./chunked-list.js";
import type { Inverse } from "./inverse.js";
import { ListBranch } from "./list-branch.js";
import { markBetween, setMark } from "./move-marks.js";
import type { Operation } from "./operation.js";
import { capture } from "./snapshot.js";

export const noItems: Items<TreeNode> = { nodes: [], ids: [] };

export function shiftsItems(change: Change | undefined): change is ListSplice | ListMove {
  return change instanceof ListSplice || change instanceof ListMove;
}

export function overwritesMove(change: Change | undefined): boolean {
  return change instanceof ListMove && change.overwrites;
}

/** Some of an array's items, side by side, were exchanged for others. */
export class ListSplice implements Change {
  /** Whether it leaves every item where it was. */
  readonly isAppend: boolean;
  readonly removedCount: number;
  readonly writtenIds: readonly number[];
  private readonly after: number | undefined;

  constructor(
    readonly path: readonly Json[],
    readonly branch: ListBranch,
    readonly start: number,
    /** How many of its items are in the array: those that it wrote, once it is applied. */
    public count: number,
    private offTree: Items<TreeNode>,
    private readonly written: readonly Json[],
  ) {
    this.isAppend = start === branch.size;
    this.removedCount = count;
    this.after = branch.idAt(start - 1);
    this.writtenIds = offTree.ids;
  }

  apply(): void {
    const { branch, start, count, offTree } = this;
    this.offTree = branch.splice(start, count, offTree);
    this.count = offTree.ids.length;
  }

  revert(): void {
    this.apply();
  }

  invert({ op, items }: Operation): Inverse {
    const removed = new ListBranch([], undefined, this.branch.rules);
    removed.splice(0, 0, this.offTree);
    const { value, lists } = capture(removed);
    return {
      operation: {
        op: "splice",
        path: this.path,
        items: op === "delete" ? items?.slice(0, -1) : items,
        start: this.start,
        count: this.count,
        removes: this.writtenIds,
        after: this.after,
        value,
        ids: this.offTree.ids,
        lists: lists?.slice(1),
      },
      expects: { value: this.written },
    };
  }
}

/** An array's item changed places. */
export class ListMove implements Change {
  /** Whether it is the undo of a move that is not its item's latest: see move-marks.ts. */
  readonly overwrites: boolean;
  private readonly item: number;
  private readonly wasAfter: number | undefined;
  private readonly keptMark: number | undefined;
  private readonly markBefore: number;
  private readonly markAfter: number;

  constructor(
    readonly path: readonly Json[],
    readonly branch: ListBranch,
    readonly from: number,
    readonly to: number,
    { expect, count }: Operation,
  ) {
    this.item = branch.idAt(from)!;
    this.wasAfter = branch.idAt(from - 1);
    this.keptMark = branch.moveMarks?.get(this.item);
    this.markBefore = this.keptMark ?? markBetween(this.wasAfter, branch.idAt(from + 1));
    const next = to > from ? to + 1 : to;
    this.markAfter = count ?? markBetween(branch.idAt(next - 1), branch.idAt(next));
    this.overwrites = expect !== undefined && expect !== this.markBefore;
  }

  apply(): void {
    this.move(this.from, this.to, this.markAfter);
  }

  revert(): void {
    this.move(this.to, this.from, this.keptMark);
  }

  private move(from: number, to: number, mark: number | undefined): void {
    const { branch } = this;
    branch.splice(to, 0, branch.splice(from, 1, noItems));
    setMark(branch, this.item, mark);
  }

  invert({ items }: Operation): Inverse {
    const { path, item, from, to, wasAfter: after, markAfter: expect, markBefore: count } = this;
    return {
      operation: { op: "move", path, items, item, from: to, to: from, after, expect, count },
    };
  }
}
