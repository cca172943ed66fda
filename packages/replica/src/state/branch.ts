// Encoded values are never changed. A container that is written to is opened into a branch, which
// takes writes in place and turns back into JSON only when it is read.
import type { Json } from "@daybook/core";
import { isSameJson } from "../values/compare.js";
import { escapeKey } from "../values/encoded.js";
import { noteRevision } from "../values/revisions.js";
import type { ItemIdRule } from "./item-ids.js";
import { Journal } from "./journal.js";

export type TreeNode = Json | Branch;

/** What the branches of one tree share. */
export interface TreeRules {
  readonly itemIds: ItemIdRule;
  /** Makes a child's branch, if it is a container. */
  readonly open: (json: Json, parent: Branch) => Branch | undefined;
}

/** A container's next JSON, and the children in it that the last one may not have had. */
export interface Revision {
  readonly json: Json;
  readonly changed: readonly Json[];
}

/** From this many children on, a container's JSON is revised from its edits, not compared anew. */
const largeContainer = 64;

export abstract class Branch<Key = unknown, Edit = unknown> {
  #json: Json;
  #stale = false;
  /** Its key in its parent. In an array that is only where it was last seen. */
  #place: unknown;
  #journal: Journal<Edit> | undefined;
  #takeEditsSinceJson: (() => readonly Edit[] | undefined) | undefined;

  constructor(
    source: Json,
    readonly parent: Branch | undefined,
    readonly rules: TreeRules,
  ) {
    this.#json = source;
  }

  get place(): unknown {
    return this.#place;
  }

  /** The key under which a path's segment is kept, or undefined if there can be none. */
  abstract keyFor(segment: Json): Key | undefined;
  abstract get(key: Key): TreeNode | undefined;
  abstract get size(): number;
  /** Builds the container's JSON around its converted children. */
  abstract build(convert: (node: TreeNode, key: Key) => Json): Json;
  /** Puts a node in an existing child's place, and returns the one that was there. */
  protected abstract exchange(key: Key, node: TreeNode): TreeNode;
  /** The edit that stands for a change of one child. */
  protected abstract editAt(key: Key): Edit;
  /** The key that a child has now, given the one that it had. */
  protected abstract keyOf(child: Branch, lastKey: Key): Key;
  /** The JSON after these edits, or undefined if they have left the content as it was. */
  protected abstract revise(previous: Json, edits: readonly Edit[]): Revision | undefined;

  /** Swaps a child that exists, and returns the one that was there. */
  swap(key: Key, node: TreeNode): TreeNode {
    this.adopt(key, node);
    if (this.#journal) this.record(this.editAt(key));
    return this.exchange(key, node);
  }

  /** The child as a branch, or undefined if it is not a container. */
  open(key: Key): Branch | undefined {
    const node = this.get(key);
    if (node === undefined) return undefined;
    const branch = node instanceof Branch ? node : this.rules.open(node, this);
    if (!branch) return undefined;
    // Also one that was open, since it is about to change and need then not be searched for.
    this.adopt(key, branch);
    if (branch !== node) this.exchange(key, branch);
    return branch;
  }

  /**
   * Tracks the edits from now on: see `Journal#trackEdits`. A child tells of its changes only once
   * between two readings of its JSON, so read every child now, and later each one that is edited.
   */
  trackEdits(): () => readonly Edit[] | undefined {
    this.#journal ??= new Journal();
    return this.#journal.trackEdits();
  }

  protected record(edit: Edit): void {
    this.#journal?.add(edit, this.size);
  }

  protected adopt(key: Key, node: TreeNode): void {
    if (node instanceof Branch) node.#place = key;
  }

  touch(): void {
    if (this.#stale) return;
    this.#stale = true;
    if (this.parent) this.parent.#childChanged(this);
  }

  #childChanged(child: Branch): void {
    if (this.#journal) {
      const key = this.keyOf(child, child.#place as Key);
      child.#place = key;
      this.record(this.editAt(key));
    }
    this.touch();
  }

  /** After a rollback and replay the content is often as before, and then keeps its identity. */
  toJson(): Json {
    if (!this.#stale) return this.#json;
    const edits = this.#takeEditsSinceJson?.();
    if (edits) {
      const revision = this.revise(this.#json, edits);
      if (revision) noteRevision(this.#json as object, revision.json as object, revision.changed);
      this.#json = revision?.json ?? this.#json;
    } else {
      const rebuilt = this.build(toJson);
      if (!isSameJson(rebuilt, this.#json)) this.#json = rebuilt;
      if (this.size >= largeContainer) this.#takeEditsSinceJson ??= this.trackEdits();
    }
    this.#stale = false;
    return this.#json;
  }
}

export function toJson(node: TreeNode): Json {
  return node instanceof Branch ? node.toJson() : node;
}

export function toIndex(segment: Json): number | undefined {
  const index = typeof segment === "string" && /^(0|[1-9]\d*)$/.test(segment) ? +segment : segment;
  return Number.isInteger(index) && (index as number) >= 0 ? (index as number) : undefined;
}

export function toObjectKey(segment: Json): string | undefined {
  if (typeof segment === "string") return escapeKey(segment);
  return typeof segment === "number" ? String(segment) : undefined;
}
