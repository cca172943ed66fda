import type { Json, JsonObject } from "@daybook/core";
import { canonicalText, isSameJson } from "../values/compare.js";
import { assign, isList, tagOf, unescapeKey } from "../values/encoded.js";
import { Branch, toJson, toObjectKey } from "./branch.js";
import type { Revision, TreeNode, TreeRules } from "./branch.js";
import type { KeyEdit } from "./journal.js";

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

  constructor(source: JsonObject, parent: Branch | undefined, rules: TreeRules) {
    super(source, parent, rules);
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

  get isCollection(): boolean {
    return this.tag === "Map" || this.tag === "Set";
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
    if (!this.isCollection) return toObjectKey(segment);
    const key = canonicalText(segment);
    if (!this.#hasTwins || this.#slots.has(key)) return key;
    return this.keys().find((twin) => twin.startsWith(`${key}\n`)) ?? key;
  }

  /** A key as a path has it, which is the reverse of `keyFor`. A Set's is its member. */
  segmentOf(key: string, slot: Slot): Json {
    if (this.tag === "Set") return toJson(slot.node);
    return this.tag === "Map" ? slot.mapKey : unescapeKey(key);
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
    return tag ? { ...this.#wrapper, value: this.isCollection ? members : fields } : fields;
  }
}
