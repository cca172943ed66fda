// Encoded values are never changed. A container that is written to is opened into a branch, which
// takes writes in place and turns back into JSON only when it is read.
import type { Json, JsonObject } from "@daybook/core";
import { canonicalText, fingerprint, isSameJson } from "../values/compare.js";
import { assign, escapeKey, isList, isObject, tagOf } from "../values/encoded.js";

export type TreeNode = Json | Branch;

export abstract class Branch<Key = unknown> {
  #json: Json;
  #stale = false;

  constructor(
    source: Json,
    readonly parent: Branch | undefined,
  ) {
    this.#json = source;
  }

  /** The key under which a path's segment is kept, or undefined if there can be none. */
  abstract keyFor(segment: Json): Key | undefined;
  abstract get(key: Key): TreeNode | undefined;
  /** Swaps a child that exists, and returns the one that was there. */
  abstract swap(key: Key, node: TreeNode): TreeNode;
  /** Builds the container's JSON around its converted children. */
  abstract build(convert: (node: TreeNode, key: Key) => Json): Json;

  /** The child as a branch, or undefined if it is not a container. */
  open(key: Key): Branch | undefined {
    const node = this.get(key);
    if (node instanceof Branch || node === undefined) return node;
    const branch = openBranch(node, this);
    if (branch) this.swap(key, branch);
    return branch;
  }

  touch(): void {
    if (this.#stale) return;
    this.#stale = true;
    this.parent?.touch();
  }

  toJson(): Json {
    if (this.#stale) {
      const rebuilt = this.build(toJson);
      // After a rollback and replay the content is often as before, and keeps its identity.
      if (!isSameJson(rebuilt, this.#json)) this.#json = rebuilt;
      this.#stale = false;
    }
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

export function toIndex(segment: Json): number | undefined {
  const index = typeof segment === "string" && /^(0|[1-9]\d*)$/.test(segment) ? +segment : segment;
  return Number.isInteger(index) && (index as number) >= 0 ? (index as number) : undefined;
}

export function toObjectKey(segment: Json): string | undefined {
  if (typeof segment === "string") return escapeKey(segment);
  return typeof segment === "number" ? String(segment) : undefined;
}

/** An array. Each item has an id, so that a write finds the item it meant after others have moved. */
export class ListBranch extends Branch<number> {
  readonly items: TreeNode[];
  readonly #source: readonly Json[];
  #ids: number[] | undefined;

  constructor(source: readonly Json[], parent: Branch | undefined) {
    super(source, parent);
    this.items = [...source];
    this.#source = source;
  }

  /** An array that was never written to is as it was set, so every replica derives the same ids. */
  get ids(): number[] {
    return (this.#ids ??= this.#source.map((item, index) => fingerprint([index, item])));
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

  swap(index: number, node: TreeNode): TreeNode {
    const previous = this.items[index]!;
    this.items[index] = node;
    return previous;
  }

  build(convert: (node: TreeNode, index: number) => Json): Json {
    return this.items.map((item, index) => convert(item, index));
  }
}

export interface Slot {
  node: TreeNode;
  /** When the key was added. A rolled-back deletion puts it back in the same place. */
  readonly order: number;
  /** A Map's key, as it was given. */
  readonly mapKey: Json;
}

/** An object, a class instance, a Map or a Set. The last two are keyed by canonical text. */
export class KeyedBranch extends Branch<string> {
  readonly tag: string | undefined;
  #slots = new Map<string, Slot>();
  readonly #wrapper: JsonObject | undefined;
  #nextOrder = 0;
  #inOrder = true;
  #hasTwins = false;

  constructor(source: JsonObject, parent: Branch | undefined) {
    super(source, parent);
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
      if (this.#slots.has(key)) [key, this.#hasTwins] = [`${key}\n${this.#nextOrder}`, true];
      this.#slots.set(key, this.newSlot(node, mapKey));
    }
  }

  /** In no particular order: each slot has its own. */
  get slots(): ReadonlyMap<string, Slot> {
    return this.#slots;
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

  swap(key: string, node: TreeNode): TreeNode {
    const slot = this.#slots.get(key)!;
    const previous = slot.node;
    slot.node = node;
    return previous;
  }

  add(key: string, slot: Slot): void {
    if (slot.order < this.#nextOrder - 1) this.#inOrder = false;
    this.#slots.set(key, slot);
  }

  remove(key: string): Slot {
    const slot = this.#slots.get(key)!;
    this.#slots.delete(key);
    return slot;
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
