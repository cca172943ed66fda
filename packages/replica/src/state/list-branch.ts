import type { Json } from "@daybook/core";
import { getOrInsert } from "../collections.js";
import { isSameJson } from "../values/compare.js";
import { Branch, toIndex, toJson, type Revision, type TreeNode, type TreeRules } from "./branch.js";
import { ChunkedList, chunkSize, type Items } from "./chunked-list.js";
import { idByPlace, idsByPlace } from "./item-ids.js";
import type { ListEdit } from "./journal.js";
import { splice } from "./splice.js";

/** Putting a list into chunks, and joining them again, costs about as much as this many passes. */
const passesBeforeChunks = 32;
/** A reader that shifts its own list this often would be quicker to start again. */
const passesBeforeRereading = 1000;

/**
 * An array. Each item has an id, so that a write finds the item it meant after others have moved.
 *
 * At rest it is two plain arrays, which are the smallest and the quickest to read. Once edits and
 * searches have made many passes over a long one, it is a `ChunkedList` until it is next read whole.
 * So any number of operations costs little more than one pass each over a chunk.
 */
export class ListBranch extends Branch<number, ListEdit> {
  /** The mark of each item that was moved: see move-marks.ts. */
  moveMarks: Map<number, number> | undefined;
  readonly #source: readonly Json[];
  /** Both are empty while there are chunks. */
  #nodes: TreeNode[];
  #ids: number[] | undefined;
  /**
   * While this is set, a negative id stands for that of the source's item `~id`. Each is hashed when
   * it is first needed and kept here, so that a write to a few items does not hash the others.
   */
  #hashed: Map<number, number> | undefined;
  #chunks: ChunkedList<TreeNode> | undefined;
  /** How many items were shifted or searched since it was last read whole. */
  #work = 0;
  /** The last revision, and a copy. Readers freeze the first, which makes it slow to copy. */
  #revised: { readonly json: readonly Json[]; readonly children: Json[] } | undefined;

  constructor(source: readonly Json[], parent: Branch | undefined, rules: TreeRules) {
    super(source, parent, rules);
    this.#nodes = [...source];
    this.#source = source;
  }

  /** All of them, until the next write. Between writes, `get` and `slice` cost less. */
  get items(): readonly TreeNode[] {
    this.#join();
    this.#work = 0;
    return this.#nodes;
  }

  /** An array that was never written to is as it was set, so every replica derives the same ids. */
  get ids(): readonly number[] {
    this.#join();
    const ids = this.#lazyIds;
    if (this.#hashed) this.ids = this.#withIds({ nodes: [], ids }).ids;
    return this.#lazyIds;
  }

  set ids(ids: readonly number[]) {
    this.#join();
    this.#ids = [...ids];
    this.#hashed = undefined;
  }

  get #lazyIds(): number[] {
    if (this.#ids) return this.#ids;
    // By content, an item's id depends on all before it.
    if (this.rules.itemIds === idsByPlace) this.#hashed = new Map();
    this.#ids = this.#hashed ? this.#source.map((_, at) => ~at) : this.rules.itemIds(this.#source);
    return this.#ids;
  }

  #idOf(id: number): number {
    if (id >= 0 || !this.#hashed) return id;
    return getOrInsert(this.#hashed, id, () => idByPlace(this.#source[~id]!, ~id));
  }

  #withIds({ nodes, ids }: Items<TreeNode>): Items<TreeNode> {
    return { nodes, ids: this.#hashed ? ids.map((id) => this.#idOf(id)) : ids };
  }

  get size(): number {
    return this.#chunks ? this.#chunks.size : this.#nodes.length;
  }

  keyFor(segment: Json): number | undefined {
    return toIndex(segment);
  }

  get(index: number): TreeNode | undefined {
    return this.#chunks ? this.#chunks.get(index) : this.#nodes[index];
  }

  idAt(index: number): number | undefined {
    const id = this.#chunks ? this.#chunks.idAt(index) : this.#lazyIds[index];
    return id && this.#idOf(id);
  }

  slice(start: number, end: number): Items<TreeNode> {
    return this.#withIds(
      this.#chunks?.slice(start, end) ?? {
        nodes: this.#nodes.slice(start, end),
        ids: this.#lazyIds.slice(start, end),
      },
    );
  }

  /** Where the item with this id is now, or -1. */
  find(id: number | undefined, likelyIndex: number): number {
    if (id === undefined) return -1;
    if (this.idAt(likelyIndex) === id) return likelyIndex;
    if (this.#chunks && !this.#hashed) return this.#chunks.lastIndexOf(id);
    const index = this.ids.lastIndexOf(id);
    this.#notePassTo(index);
    return index;
  }

  /** Exchanges `count` items for others, and returns those that were there. */
  splice(start: number, count: number, items: Items<TreeNode>): Items<TreeNode> {
    const removed = this.#chunks?.splice(start, count, items) ?? {
      ids: splice(this.#lazyIds, start, count, items.ids),
      nodes: splice(this.#nodes, start, count, items.nodes),
    };
    const inserted = items.ids.length;
    if (!this.#chunks && inserted !== count) this.#notePassTo(start + inserted);
    this.record({ start, removed: removed.ids.length, inserted });
    this.touch();
    return this.#withIds(removed);
  }

  /** Counts a pass from the end back to an index. */
  #notePassTo(index: number): void {
    const { size } = this;
    this.#work += size - index;
    if (size < 4 * chunkSize || this.#work < passesBeforeChunks * size) return;
    this.#chunks = new ChunkedList({ nodes: this.#nodes, ids: this.#lazyIds });
    this.#nodes = [];
    this.#ids = [];
  }

  #join(): void {
    if (!this.#chunks) return;
    const { nodes, ids } = this.#chunks.slice(0, this.size);
    this.#nodes = nodes;
    this.#ids = ids;
    this.#chunks = undefined;
    this.#work = 0;
  }

  override trackEdits(): () => readonly ListEdit[] | undefined {
    const takeEdits = super.trackEdits();
    return () => {
      const edits = takeEdits();
      const isWorthFollowing =
        edits && countShifted(edits, this.size) <= passesBeforeRereading * this.size;
      return isWorthFollowing ? edits : undefined;
    };
  }

  protected exchange(index: number, node: TreeNode): TreeNode {
    const previous = this.get(index)!;
    if (this.#chunks) this.#chunks.set(index, node);
    else this.#nodes[index] = node;
    return previous;
  }

  protected editAt(index: number): ListEdit {
    return { start: index, removed: 1, inserted: 1 };
  }

  protected keyOf(child: Branch, lastIndex: number): number {
    return this.get(lastIndex) === child ? lastIndex : this.items.indexOf(child);
  }

  /** The items before the first edit and behind the last are taken over as they are. */
  protected revise(previous: readonly Json[], edits: readonly ListEdit[]): Revision | undefined {
    let { length } = previous;
    let head = length;
    let tail = length;
    for (const { start, removed, inserted } of edits) {
      head = Math.min(head, start);
      tail = Math.min(tail, length - start - removed);
      length += inserted - removed;
    }
    if (edits.length === 0) return undefined;
    const changed = this.items.slice(head, length - tail).map(toJson);
    const children = this.#revised?.json === previous ? this.#revised.children : [...previous];
    const replaced = children.slice(head, previous.length - tail);
    if (isSameJson(changed, replaced)) return undefined;
    splice(children, head, replaced.length, changed);
    this.#revised = { json: children.slice(), children };
    return { json: this.#revised.json, changed };
  }

  build(convert: (node: TreeNode, index: number) => Json): Json {
    return this.items.map((item, index) => convert(item, index));
  }
}

/** How many items of a plain array these edits would shift, which leave it with `size`. */
function countShifted(edits: readonly ListEdit[], size: number): number {
  return edits.reduceRight((shifted, { start, removed, inserted }) => {
    const behind = size - start - inserted;
    size += removed - inserted;
    return removed === inserted ? shifted : shifted + behind;
  }, 0);
}
