// The children of one container that a query matches, in its order.
import type { Json } from "@daybook/core";
import {
  splice,
  toIndex,
  toJson,
  viewOf,
  type KeyedBranch,
  type ListBranch,
  type Superjson,
  type TreeNode,
} from "@daybook/replica/internal";
import type { SelectQuery } from "./query.js";
import { compareRanks, toRank, type Rank } from "./rank.js";
import { SortedList } from "./sorted-list.js";

/** A child that matches. */
export interface Row {
  /** Its key, encoded. */
  segment: Json;
  /** Rises in the container's own order, and so decides ties. */
  position: number;
  readonly json: Json;
  readonly rank: Rank;
}

export abstract class Matches {
  protected readonly query: SelectQuery;
  readonly #superjson: Superjson | undefined;
  protected sorted!: SortedList<Row>;

  constructor(query: SelectQuery, superjson: Superjson | undefined) {
    this.query = query;
    this.#superjson = superjson;
  }

  /** Takes in the container's edits. Says whether they touched a row, or that it cannot follow. */
  abstract catchUp(): "same" | "changed" | "lost";

  page(): Row[] {
    const { offset = 0, limit = Infinity } = this.query;
    return this.sorted.slice(offset, offset + limit);
  }

  get count(): number {
    return this.sorted.size;
  }

  protected sort(rows: Row[]): void {
    const direction = this.query.descending ? -1 : 1;
    const tieDirection = this.query.orderBy ? 1 : direction;
    this.sorted = new SortedList(
      rows,
      (left, right) =>
        compareRanks(left.rank, right.rank, direction, this.query.collator) ||
        (left.position - right.position) * tieDirection,
    );
  }

  /** A child's row, or undefined if it does not match. */
  protected judge(segment: Json, position: number, node: TreeNode): Row | undefined {
    const { query } = this;
    const json = toJson(node);
    if (!query.where && !query.orderBy) return { segment, position, json, rank: undefined };
    const value = viewOf(json, this.#superjson);
    const key = viewOf(segment, this.#superjson);
    if (query.where && !query.where(value, key)) return undefined;
    return { segment, position, json, rank: toRank(query.orderBy?.(value, key)) };
  }
}

/** Objects put the keys that are whole numbers below this first, in rising order. */
const indexKeyLimit = 2 ** 32 - 1;

export class KeyedMatches extends Matches {
  readonly #branch: KeyedBranch;
  readonly #takeEdits;
  readonly #rows = new Map<string, Row>();

  constructor(branch: KeyedBranch, query: SelectQuery, superjson: Superjson | undefined) {
    super(query, superjson);
    this.#branch = branch;
    this.#takeEdits = branch.trackEdits();
    for (const key of branch.keys()) this.#judgeKey(key);
    this.sort([...this.#rows.values()]);
  }

  catchUp(): "same" | "changed" | "lost" {
    const keys = this.#takeEdits();
    if (!keys) return "lost";
    let hasChanged = false;
    for (const key of new Set(keys)) {
      const previous = this.#rows.get(key);
      if (previous) this.sorted.remove(previous);
      const row = this.#judgeKey(key);
      if (row) this.sorted.add(row);
      if (row || previous) hasChanged = true;
    }
    return hasChanged ? "changed" : "same";
  }

  #judgeKey(key: string): Row | undefined {
    const branch = this.#branch;
    const slot = branch.slots.get(key);
    const index = branch.isCollection ? Infinity : (toIndex(key) ?? Infinity);
    const row =
      slot &&
      this.judge(
        branch.segmentOf(key, slot),
        index < indexKeyLimit ? index - indexKeyLimit : slot.order,
        slot.node,
      );
    if (row) this.#rows.set(key, row);
    else this.#rows.delete(key);
    return row;
  }
}

const unjudged = /* @__PURE__ */ Symbol("unjudged");

export class ListMatches extends Matches {
  readonly #branch: ListBranch;
  readonly #takeEdits;
  /** One for each item: its row, or undefined if it does not match. */
  readonly #rows: (Row | undefined | typeof unjudged)[];

  constructor(branch: ListBranch, query: SelectQuery, superjson: Superjson | undefined) {
    super(query, superjson);
    this.#branch = branch;
    this.#takeEdits = branch.trackEdits();
    const rows = branch.items.map((node, index) => this.judge(index, index, node));
    this.#rows = rows;
    this.sort(rows.filter((row) => row !== undefined));
  }

  catchUp(): "same" | "changed" | "lost" {
    const edits = this.#takeEdits();
    if (!edits) return "lost";
    if (edits.length === 0) return "same";
    let firstShifted = Infinity;
    for (const { start, removed, inserted } of edits) {
      this.#forget(start, removed, inserted);
      if (removed !== 1 || inserted !== 1) firstShifted = Math.min(firstShifted, start);
    }
    const pending = edits.map(({ start }) => start).filter((index) => index < firstShifted);
    this.#renumber(firstShifted, pending);
    for (const index of new Set(pending)) {
      const row = this.judge(index, index, this.#branch.items[index]!);
      this.#rows[index] = row;
      if (row) this.sorted.add(row);
    }
    return "changed";
  }

  #forget(start: number, removed: number, inserted: number): void {
    const gap = new Array<typeof unjudged>(inserted).fill(unjudged);
    for (const row of splice(this.#rows, start, removed, gap)) {
      if (typeof row === "object") this.sorted.remove(row);
    }
  }

  /** Shifted rows keep their order among themselves, so they stay where they are in the sorted list. */
  #renumber(from: number, pending: number[]): void {
    const rows = this.#rows;
    const { query } = this;
    const readsIndex = Math.max(query.where?.length ?? 0, query.orderBy?.length ?? 0) > 1;
    for (let index = from; readsIndex && index < rows.length; index++) this.#forget(index, 1, 1);
    for (let index = from; index < rows.length; index++) {
      const row = rows[index];
      if (row === unjudged) pending.push(index);
      else if (row) {
        row.segment = index;
        row.position = index;
      }
    }
  }
}
