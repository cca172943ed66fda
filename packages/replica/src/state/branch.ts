// Encoded values are never changed. A container that is written to is opened into a branch, which
// takes writes in place and turns back into JSON only when it is read.
import type { Json, JsonObject } from "@daybook/core";
import { canonicalText, isSameJson } from "../values/compare.js";
import { assign, escapeKey, isList, isObject, tagOf } from "../values/encoded.js";
import { noteRevision } from "../values/revisions.js";
import { idsByPlace, type ItemIdRule } from "./item-ids.js";
import { Journal, type KeyEdit, type ListEdit } from "./journal.js";
import { splice } from "./splice.js";

export type TreeNode = Json | Branch;

/** A container's next JSON, and the children in it that the last one may not have had. */
interface Revision {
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
    readonly itemIdRule: ItemIdRule = parent?.itemIdRule ?? idsByPlace,
  ) {
    this.#json = source;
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
    if (node instanceof Branch || node === undefined) return node;
    const branch = openBranch(node, this);
    if (!branch) return undefined;
    this.adopt(key, branch);
    this.exchange(key, branch);
    return branch;
  }

  /**
   * Follows the edits from now on: see `Journal#follow`. A child tells of its changes only once
   * between two readings of its JSON, so read every child now, and later each one that is edited.
   */
  follow(): () => readonly Edit[] | undefined {
    this.#journal ??= new Journal();
    return this.#journal.follow();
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
      if (this.size >= largeContainer) this.#takeEditsSinceJson ??= this.follow();
    }
    this.#stale = false;
    return this.#json;
  }
}

export function toJson(node: TreeNode): Json {
  return node instanceof Branch ? node.toJson() : node;
}

export function openBranch(json: Json, parent?: Branch): Branch | undefined {
  if (isList(json)) return new ListBranch(json, parent);
  const isKeyed =
    isObject(json) && [undefined, "Map", "Set", "bare", "instance"].includes(tagOf(json));
  return isKeyed ? new KeyedBranch(json, parent) : undefined;
}

const indexes = /* @__PURE__ */ new WeakMap<object, KeyedBranch>();

/** A Map or a Set by key, for reading only. One that is not open in the tree is indexed aside. */
export function indexOf(collection: TreeNode): KeyedBranch {
  if (collection instanceof KeyedBranch) return collection;
  const json = collection as JsonObject;
  if (!indexes.has(json)) indexes.set(json, new KeyedBranch(json, undefined));
  return indexes.get(json)!;
}

export function toIndex(segment: Json): number | undefined {
  const index = typeof segment === "string" && /^(0|[1-9]\d*)$/.test(segment) ? +segment : segment;
  return Number.isInteger(index) && (index as number) >= 0 ? (index as number) : undefined;
}

export function toObjectKey(segment: Json): string | undefined {
  if (typeof segment === "string") return escapeKey(segment);
  return typeof segment === "number" ? String(segment) : undefined;
}

/** An array. Each item has an id, so that a write finds the item it meant after others have moved. */
export class ListBranch extends Branch<number, ListEdit> {
  readonly items: TreeNode[];
  readonly #source: readonly Json[];
  #ids: number[] | undefined;
  /** The last revision, and a copy. Readers freeze the first, which makes it slow to copy. */
  #revised: { readonly json: readonly Json[]; readonly children: Json[] } | undefined;

  constructor(source: readonly Json[], parent: Branch | undefined) {
    super(source, parent);
    this.items = [...source];
    this.#source = source;
  }

  /** An array that was never written to is as it was set, so every replica derives the same ids. */
  get ids(): number[] {
    this.#ids ??= this.itemIdRule(this.#source);
    return this.#ids;
  }

  set ids(ids: number[]) {
    this.#ids = ids;
  }

  keyFor(segment: Json): number | undefined {
    return toIndex(segment);
  }

  /** Where the item with this id is now, or -1. */
  find(id: number | undefined, likelyIndex: number): number {
    if (id === undefined) return -1;
    return this.ids[likelyIndex] === id ? likelyIndex : this.ids.lastIndexOf(id);
  }

  get(index: number): TreeNode | undefined {
    return this.items[index];
  }

  get size(): number {
    return this.items.length;
  }

  protected exchange(index: number, node: TreeNode): TreeNode {
    const previous = this.items[index]!;
    this.items[index] = node;
    return previous;
  }

  /** Exchanges `count` items for others, and returns those that were there. */
  splice(start: number, count: number, { nodes, ids }: Items): Items {
    const removed = {
      ids: splice(this.ids, start, count, ids),
      nodes: splice(this.items, start, count, nodes),
    };
    this.record({ start, removed: removed.nodes.length, inserted: nodes.length });
    this.touch();
    return removed;
  }

  protected editAt(index: number): ListEdit {
    return { start: index, removed: 1, inserted: 1 };
  }

  protected keyOf(child: Branch, lastIndex: number): number {
    return this.items[lastIndex] === child ? lastIndex : this.items.indexOf(child);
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

/** Some of an array's items, with their ids. */
export interface Items {
  readonly nodes: readonly TreeNode[];
  readonly ids: readonly number[];
}

export interface Slot {
  node: TreeNode;
  /** When the key was added. A rolled-back deletion puts it back in the same place. */
  readonly order: number;
  /** A Map's key, as it was given. */
  readonly mapKey: Json;
}

/** An object, a class instance, a Map or a Set. The last two are keyed by canonical text. */
export class KeyedBranch extends Branch<string, KeyEdit> {
  readonly tag: string | undefined;
  #slots = new Map<string, Slot>();
  readonly #wrapper: JsonObject | undefined;
  #nextOrder = 0;
  #inOrder = true;
  #hasTwins = false;

  constructor(source: JsonObject, parent: Branch | undefined, itemIdRule?: ItemIdRule) {
    super(source, parent, itemIdRule);
    this.tag = tagOf(source);
    if (this.tag) this.#wrapper = { ...source, value: null };
    const content = (this.tag ? source.value : source) as JsonObject | readonly Json[];
    if (!isList(content)) {
      for (const key of Object.keys(content)) this.#slots.set(key, this.newSlot(content[key]!));
      return;
    }
    for (const member of content) {
      const [mapKey, node] = this.tag === "Map" ? (member as [Json, Json]) : [member, member];
      let key = canonicalText(mapKey);
      // Distinct objects with equal content can share a Set, or be keys of one Map.
      if (this.#slots.has(key)) {
        key = `${key}\n${this.#nextOrder}`;
        this.#hasTwins = true;
      }
      this.#slots.set(key, this.newSlot(node, mapKey));
    }
  }

  /** In no particular order: each slot has its own. */
  get slots(): ReadonlyMap<string, Slot> {
    return this.#slots;
  }

  get size(): number {
    return this.#slots.size;
  }

  /** Whether some of its keys or members are distinct objects with equal content. */
  get hasTwins(): boolean {
    return this.#hasTwins;
  }

  /** In the order that they were added. */
  keys(): string[] {
    return [...this.#ordered().keys()];
  }

  newSlot(node: TreeNode, mapKey: Json = null): Slot {
    return { node, order: this.#nextOrder++, mapKey };
  }

  keyFor(segment: Json): string | undefined {
    if (this.tag !== "Map" && this.tag !== "Set") return toObjectKey(segment);
    const key = canonicalText(segment);
    if (!this.#hasTwins || this.#slots.has(key)) return key;
    return [...this.#ordered().keys()].find((twin) => twin.startsWith(`${key}\n`)) ?? key;
  }

  get(key: string): TreeNode | undefined {
    return this.#slots.get(key)?.node;
  }

  protected exchange(key: string, node: TreeNode): TreeNode {
    const slot = this.#slots.get(key)!;
    const previous = slot.node;
    slot.node = node;
    return previous;
  }

  add(key: string, slot: Slot): void {
    if (slot.order < this.#nextOrder - 1) this.#inOrder = false;
    this.#slots.set(key, slot);
    this.adopt(key, slot.node);
    this.record(key);
  }

  remove(key: string): Slot {
    const slot = this.#slots.get(key)!;
    this.#slots.delete(key);
    this.record(key);
    return slot;
  }

  protected editAt(key: string): KeyEdit {
    return key;
  }

  protected keyOf(_child: Branch, key: string): string {
    return key;
  }

  protected revise(previous: JsonObject, keys: readonly KeyEdit[]): Revision | undefined {
    const json = this.build(toJson) as JsonObject;
    if (this.tag) return isSameJson(json, previous) ? undefined : { json, changed: [json.value!] };
    const childOf = (object: JsonObject, key: string) =>
      Object.hasOwn(object, key) ? object[key] : undefined;
    // With every child as it was, only the order of the keys can differ.
    const isSame =
      keys.every((key) => isSameJson(childOf(json, key), childOf(previous, key))) &&
      isSameJson(json, previous);
    if (isSame) return undefined;
    // Each with its key, since an escaped key is also something that a view must decode.
    return { json, changed: keys.map((key) => ({ [key]: childOf(json, key) ?? null })) };
  }

  #ordered(): Map<string, Slot> {
    if (!this.#inOrder) {
      this.#slots = new Map([...this.#slots].sort((left, right) => left[1].order - right[1].order));
      this.#inOrder = true;
    }
    return this.#slots;
  }

  build(convert: (node: TreeNode, key: string) => Json): Json {
    const { tag } = this;
    const members: Json[] = [];
    const fields = {};
    this.#ordered().forEach(({ node, mapKey }, key) => {
      const json = convert(node, key);
      if (tag === "Map") members.push([mapKey, json]);
      else if (tag === "Set") members.push(json);
      else assign(fields, key, json);
    });
    return tag
      ? { ...this.#wrapper, value: tag === "Map" || tag === "Set" ? members : fields }
      : fields;
  }
}
