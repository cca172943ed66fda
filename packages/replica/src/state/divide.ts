// An undo or an import can be larger than one entry may be. It is then written as several: each
// container empty first, and then its content bit by bit.
import type { Json, JsonObject } from "@daybook/core";
import { isList } from "../values/encoded.js";
import { Branch, toJson, type TreeNode } from "./branch.js";
import type { KeyedBranch } from "./keyed-branch.js";
import { ListBranch } from "./list-branch.js";
import { openBranch } from "./open-branch.js";
import type { Operation } from "./operation.js";
import { capture, withIds } from "./snapshot.js";
import { weigh } from "./weigh.js";

type Target = Pick<Operation, "path" | "items">;

/**
 * The same effect as groups of operations, none much heavier than `most`, unless it holds a single
 * value that cannot be divided. `root` is that of the tree that they are meant for.
 */
export function divide(
  operations: readonly Operation[],
  most: number,
  root: Branch,
): Operation[][] {
  const total = operations.reduce((sum, each) => sum + weighOperation(each, most - sum), 0);
  if (total <= most) return [[...operations]];
  const groups: Operation[][] = [];
  let room = 0;
  const divider = new Divider(most, root);
  for (const operation of operations) {
    for (const part of divider.divide(operation)) {
      const weight = weighOperation(part);
      if (weight > room) {
        groups.push([]);
        room = most;
      }
      groups.at(-1)!.push(part);
      room -= weight;
    }
  }
  return groups;
}

/** Weights allow for three bytes a character. A move's numbers and names take 150 bytes at most. */
const moveWeight = 50;

function weighOperation(operation: Operation, most?: number): number {
  const { op, path, items = null } = operation;
  if (op === "move") return moveWeight + weigh(path) + weigh(items);
  return weigh(operation as unknown as Json, most);
}

class Divider {
  constructor(
    private readonly most: number,
    private readonly root: Branch,
  ) {}

  *divide(operation: Operation): Generator<Operation> {
    const { op, path, items, value } = operation;
    if (value === undefined || !this.isHeavy(value)) {
      yield operation;
      return;
    }
    const node = withIds(value, this.root, operation.lists);
    if (op === "set") yield* this.set(operation, node);
    else if (op === "splice" && isList(value)) {
      const list = node as ListBranch;
      list.ids = operation.ids!;
      if (operation.removes?.length) yield { ...operation, value: [], ids: [], lists: undefined };
      yield* this.insert({ path, items }, list, operation.start ?? 0, operation.after);
    } else yield operation;
  }

  private isHeavy(node: TreeNode): boolean {
    return weigh(toJson(node), this.most) > this.most;
  }

  private *set(operation: Operation, child: TreeNode): Generator<Operation> {
    const node = this.openIfHeavy(child);
    if (node === undefined) {
      yield { ...operation, lists: undefined, ...capture(child) };
      return;
    }
    yield { ...operation, value: emptied(node), lists: undefined };
    yield* this.fill({ path: operation.path, items: operation.items }, node);
  }

  /** A value that is too heavy for one operation, in a form that can be taken apart. */
  private openIfHeavy(node: TreeNode): Branch | string | undefined {
    if (!this.isHeavy(node)) return undefined;
    return typeof node === "string" || node instanceof Branch ? node : openBranch(node, this.root);
  }

  private *fill(target: Target, node: Branch | string): Generator<Operation> {
    if (typeof node === "string") {
      for (let start = 0; start < node.length; start += this.most) {
        const value = node.slice(start, start + this.most);
        yield { op: "splice", ...target, start, count: 0, value };
      }
    } else if (node instanceof ListBranch) yield* this.insert(target, node, 0, undefined);
    else {
      const keyed = node as KeyedBranch;
      for (const [key, slot] of keyed.slots) {
        const segment = keyed.segmentOf(key, slot);
        const path = [...target.path, segment];
        if (keyed.tag === "Set") yield { op: "push", ...target, value: segment };
        else yield* this.set({ op: "set", ...target, path, expect: 0 }, slot.node);
      }
    }
  }

  private *insert(target: Target, list: ListBranch, start: number, after: number | undefined) {
    for (const [index, item] of list.items.entries()) {
      const id = list.ids[index]!;
      const node = this.openIfHeavy(item);
      const { value, lists } = node === undefined ? capture(item) : { value: emptied(node) };
      yield {
        op: "splice",
        ...target,
        start: start + index,
        count: 0,
        after: list.ids[index - 1] ?? after,
        value: [value],
        ids: [id],
        lists: lists?.map(([keys, ids]) => [[0, ...keys], ids] as const),
      } satisfies Operation;
      if (node === undefined) continue;
      const path = [...target.path, start + index];
      yield* this.fill({ path, items: [...(target.items ?? []), id] }, node);
    }
  }
}

function emptied(node: Branch | string): Json {
  if (typeof node === "string") return "";
  if (node instanceof ListBranch) return [];
  const { tag, isCollection } = node as KeyedBranch;
  if (!tag) return {};
  return { ...(node.toJson() as JsonObject), value: isCollection ? [] : {} };
}
