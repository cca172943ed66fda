import type { Json, JsonObject } from "@daybook/core";
import {
  canonicalText,
  childOf,
  decodeValue,
  encodeValue,
  identityOf,
  indexOf,
  isList,
  isSameJson,
  jsonOfView,
  tagOf,
  toJson,
  unescapeKey,
  type Tagged,
  type TreeNode,
} from "@daybook/replica/internal";
import type { Author } from "../author.js";
import type { Copy, Scope } from "./copy.js";
import { KeyedCopy, type Assignment } from "./keyed-copy.js";
import { holesError, ListCopy } from "./list-copy.js";
import type { Item, Placed } from "./list-window.js";
import { matchItems } from "./match-items.js";
import type { Plan } from "./plan.js";
import { fieldsOf, isContainer, itemOf, kindOf, lengthOf } from "./stored.js";

/** A place in the state, as it was when the update began. */
interface Slot {
  readonly path: Json[];
  readonly node: TreeNode | undefined;
  /** The copy of what is there, if the function was given one. */
  readonly copy?: Copy;
}

/** Turns what a function did to its copy into a plan. */
export class Recorder {
  constructor(
    private readonly author: Author,
    private readonly scope: Scope,
    private readonly plan: Plan,
  ) {}

  /** Records what was done inside a copy that is still in its place. */
  record(copy: Copy): void {
    if (copy.parent && !copy.parent.touched?.has(copy)) return;
    const slot = { path: copy.path, node: copy.source, copy };
    if (copy instanceof ListCopy) this.#recordList(slot, copy);
    else if (!(copy instanceof KeyedCopy)) this.#recordLeaf(slot, copy);
    else if (kindOf(copy.source) === "Set") this.#recordSet(slot, copy);
    else this.#recordKeyed(copy);
  }

  #recordList(slot: Slot, { window: { start, end, items }, touched }: ListCopy): void {
    for (const child of touched ?? []) {
      const index = child.key as number;
      if (index < start || index >= end) this.record(child);
    }
    this.#replaceItems(slot, start, end, items);
  }

  #recordKeyed(copy: KeyedCopy): void {
    const { assigned, removed, touched, children, missed, isCollection } = copy;
    // A Map's key that is set again goes to the end. An object's order is not worth a conflict.
    const isDeleted = (key: string) => removed?.has(key) && (isCollection || !assigned?.has(key));
    for (const key of removed ?? []) if (isDeleted(key)) this.plan.delete(copy.pathTo(key));
    for (const child of touched ?? []) {
      const key = child.key as string;
      if (!assigned?.has(key) && !removed?.has(key)) this.record(child);
    }
    for (const [key, assignment] of assigned ?? []) {
      const path = [...copy.path, assignment.segment];
      const slot = isDeleted(key)
        ? { path, node: undefined }
        : { path, node: copy.stored(key), copy: children?.get(key) };
      this.#assign(slot, assignment, !!missed?.has(key));
    }
  }

  /** A member is stored by its content, so one that was changed is removed and added. */
  #recordSet(slot: Slot, copy: KeyedCopy): void {
    const { path } = slot;
    const stored = indexOf(copy.source);
    const added = Array.from(copy.assigned ?? [], ([key, { value }]) => {
      const json = this.author.encode(value, path);
      return { key, json, text: canonicalText(json) };
    });
    // A push would take an object for one with equal content that is there already.
    const hasTwins =
      stored.hasTwins ||
      added.some(({ key, text }) => key !== text && stored.slots.has(text)) ||
      new Set(added.map(({ text }) => text)).size < added.length;
    if (copy.touched || hasTwins) return this.#replace(slot, copy.value);
    for (const key of copy.removed ?? []) this.plan.removeMember(path, toJson(stored.get(key)!));
    for (const { key, json } of added) this.plan.addMember(path, json, stored.slots.has(key));
  }

  #recordLeaf(slot: Slot, { source, value }: Copy): void {
    const { superjson } = this.scope;
    const encode = (leaf: unknown) => encodeValue(leaf, slot.path, superjson);
    const json = encode(value);
    if (isSameJson(json, source as Json)) return;
    // This program may spell an untouched value otherwise than the one that stored it.
    if (!isSameJson(json, encode(decodeValue(source as Json, superjson))))
      this.#replace(slot, value);
  }

  #assign(slot: Slot, { value, wasEmpty }: Assignment, wasMissed: boolean): void {
    const { path, node, copy } = slot;
    if (copy && Object(value) === value && copy.value === value) return this.record(copy);
    if (kindOf(node) === "array" && isOrdinaryArray(value) && !this.scope.copyOf(value)) {
      // Encoding it would read through every item, where most are the copy's own.
      return this.#replaceItems(slot, 0, lengthOf(node!), value.map(placed));
    }
    const json = this.author.encode(value, path);
    if (isContainer(node)) this.#replace(slot, value, json);
    else if (node === undefined && wasEmpty) this.#ensure(path, json);
    else this.plan.set(path, node, json, wasMissed);
  }

  /** Makes a new container in such a way that another device can make it too, and fills it. */
  #ensure(path: Json[], json: Json): void {
    const kind = kindOf(json);
    if (!isContainer(json) || kind === "instance" || hasTwins(json)) {
      return this.plan.set(path, undefined, json);
    }
    const content = kind === "Map" || kind === "Set" || kind === "array" ? [] : {};
    this.plan.ensure(path, tagOf(json) ? { $: kind!, value: content } : content);
    if (isList(json)) {
      const sources = json.map(() => undefined);
      const inserted = new Map(json.entries());
      return this.plan.rearrange(path, { offset: 0, count: 0, sources, inserted, leftAlone: [] });
    }
    for (const [segment, child] of entriesOf(json).values()) {
      if (kind === "Set") this.plan.addMember(path, child);
      // What it holds was put there unseen, perhaps empty as well. A record is still one value.
      else if (identityOf(child) === undefined) this.#ensure([...path, segment], child);
      else this.plan.set([...path, segment], undefined, child);
    }
  }

  /** For a part of an assigned value, which counts only if it differs. */
  #compare(slot: Slot, value: unknown, json: () => Json): void {
    const { node, copy } = slot;
    if (copy && copy.value === value) return this.record(copy);
    if (node === undefined || !isSameJson(toJson(node), json())) this.#replace(slot, value, json());
  }

  /** `value` takes the place of what is stored, as its parts that differ if it is a version of that. */
  #replace(slot: Slot, value: unknown, json = this.author.encode(value, slot.path)): void {
    const { path, node, copy } = slot;
    const before = node === undefined ? node : toJson(node);
    const origin = this.scope.copyOf(value);
    const isVersion =
      isContainer(json) &&
      kindOf(json) === kindOf(before) &&
      (tagOf(json) !== "instance" || (json as Tagged).name === (before as Tagged).name) &&
      (origin ? origin === copy : identityOf(json) === identityOf(before)) &&
      !hasTwins(json) &&
      !hasTwins(before);
    if (!isVersion) return this.plan.set(path, node, json, isContainer(node) && !!copy);
    if (isList(json)) {
      return this.#replaceItems(slot, 0, lengthOf(node!), (value as unknown[]).map(placed), json);
    }
    const replaceEntries = () => this.#replaceEntries(slot, value as object, json);
    const isSame = origin || identityOf(json) !== undefined || jsonOfView(value) === before;
    if (isSame || tagOf(json) === "Set") replaceEntries();
    else this.plan.overwrite(path, json, replaceEntries);
  }

  #replaceEntries({ path, node, copy }: Slot, value: object, json: Json): void {
    const tag = tagOf(json);
    const earlier = entriesOf(toJson(node!));
    const later = entriesOf(json);
    const isOrdered = tag === "Map" || tag === "Set";
    const staying = isOrdered ? keysThatStay([...earlier.keys()], later.keys()) : later;
    for (const [key, [segment]] of earlier) {
      if (staying.has(key)) continue;
      if (tag === "Set") this.plan.removeMember(path, segment);
      else this.plan.delete([...path, segment]);
    }
    const mapValues = tag === "Map" ? (value as Map<unknown, unknown>).values() : undefined;
    for (const [key, [segment, child]] of later) {
      const stays = staying.has(key);
      if (tag === "Set") {
        if (!stays) this.plan.addMember(path, segment);
        continue;
      }
      const slot = stays
        ? { node: childOf(node!, segment), copy: copy?.children?.get(key) }
        : { node: undefined };
      const part: unknown = mapValues ? mapValues.next().value : Reflect.get(value, key);
      this.#compare({ ...slot, path: [...path, segment] }, part, () => child);
    }
  }

  #replaceItems(
    { path, node, copy }: Slot,
    start: number,
    end: number,
    given: readonly Item[],
    encoded: readonly Json[] = [],
  ): void {
    if (given.includes(undefined)) throw holesError(path);
    const items = given as readonly (number | Placed)[];
    const jsons = [...encoded];
    const jsonAt = (index: number): Json => {
      jsons[index] ??= this.author.encode((items[index] as Placed).value, [...path, start + index]);
      return jsons[index];
    };
    const inserted = new Map<number, Json>();
    const leftAlone: number[] = [];
    const matches = matchItems({ list: node!, copy, start, end, items, jsonAt });
    const sources = matches.map((source, index) => {
      if (source === undefined) return void inserted.set(index, jsonAt(index));
      const item = items[index]!;
      const child = copy?.children?.get(source);
      if (typeof item === "number") leftAlone.push(source - start);
      if (typeof item === "number" || (child && child.value === item.value)) {
        if (child) this.record(child);
      } else {
        const slot = { path: [...path, source], node: itemOf(node!, source), copy: child };
        if (item.value !== slot.node) this.#compare(slot, item.value, () => jsonAt(index));
      }
      return source - start;
    });
    this.plan.rearrange(path, { offset: start, count: end - start, sources, inserted, leftAlone });
  }
}

function placed(value: unknown): Placed {
  return { value };
}

/** Any other is for the encoder to refuse. */
function isOrdinaryArray(value: unknown): value is unknown[] {
  return (
    Array.isArray(value) &&
    Object.getPrototypeOf(value) === Array.prototype &&
    Object.keys(value).length === value.length &&
    Object.getOwnPropertySymbols(value).length === 0
  );
}

/** Whether a Map's or a Set's keys include equal ones, which no path tells apart. */
function hasTwins(json: Json | undefined): boolean {
  const tag = tagOf(json);
  return (tag === "Map" || tag === "Set") && indexOf(json!).hasTwins;
}

/** Each child of an object, a Map or a Set with its key as a path has it, by its key in a copy. */
function entriesOf(json: Json): Map<string, readonly [segment: Json, child: Json]> {
  const tag = tagOf(json);
  if (tag === "Map" || tag === "Set") {
    const { slots } = indexOf(json);
    return new Map(Array.from(slots, ([key, slot]) => [key, [slot.mapKey, slot.node as Json]]));
  }
  const fields: JsonObject = fieldsOf(json);
  return new Map(
    Object.keys(fields).map((key) => [unescapeKey(key), [unescapeKey(key), fields[key]!]]),
  );
}

/** A Map or Set grows only at its end, so all from the first key that is out of order is added anew. */
function keysThatStay(before: readonly string[], after: Iterable<string>): Set<string> {
  const staying = new Set<string>();
  let position = 0;
  for (const key of after) {
    position = before.indexOf(key, position) + 1;
    if (position === 0) break;
    staying.add(key);
  }
  return staying;
}
