// One way to look into every kind of stored value. It reads the dict's own tree and decodes
// nothing, so a class that only the writer knows still shows, and a look costs only what is shown.
import type { Json, JsonObject } from "@daybook/core";
import {
  Branch,
  isList,
  isObject,
  KeyedBranch,
  ListBranch,
  openBranch,
  tagOf,
  toIndex,
  toObjectKey,
  unescapeKey,
  type TreeNode,
} from "@daybook/replica/tree";

export interface Value {
  readonly node: TreeNode;
  /** Inside a value with a cycle: the table that its references point into. */
  readonly graph?: readonly Json[];
}

export interface Child extends Value {
  /** Tells it from its siblings, at any point in the history. */
  readonly key: string;
  /** Its key as a path spells it. A Set's member has none. */
  readonly segment: Json | undefined;
}

export interface Children {
  readonly kind: "array" | "object" | "Map" | "Set";
  readonly count: number;
  keyAt(index: number): string;
  /** The key that a path's segment, or a Set's member, would have. */
  keyFor(segment: Json): string | undefined;
  get(key: string): Child | undefined;
}

const keyLists = new WeakMap<object, readonly string[]>();
const openedCollections = new WeakMap<JsonObject, KeyedBranch | undefined>();

/** To be called when a branch gains or loses a key. */
export function forgetKeys(branch: Branch): void {
  keyLists.delete(branch);
}

export function childAt(children: Children, index: number): Child {
  return children.get(children.keyAt(index))!;
}

/** Follows a reference. One that leads nowhere stays as it is. */
export function resolve(node: TreeNode, graph?: readonly Json[]): Value {
  if (node instanceof Branch || !isObject(node)) return { node, graph };
  const { $: tag, value } = node;
  if (tag === "graph" && isList(value)) return { node: value[0] ?? null, graph: value };
  const target = tag === "ref" && typeof value === "number" ? graph?.[value] : undefined;
  return { node: target ?? node, graph };
}

/** Undefined for a value that holds no others, or that a faulty client stored malformed. */
export function childrenOf({ node, graph }: Value): Children | undefined {
  if (node instanceof ListBranch) return listChildren(node.items, graph);
  if (node instanceof Branch) return branchChildren(node as KeyedBranch, graph);
  if (isList(node)) return listChildren(node, graph);
  if (!isObject(node)) return undefined;
  const { value = null, hidden } = node;
  switch (tagOf(node)) {
    case undefined:
      return fieldChildren(node, graph);
    case "bare":
    case "instance":
      return isObject(value) ? fieldChildren(value, graph) : undefined;
    case "Error":
      return isObject(value) && isObject(hidden)
        ? fieldChildren({ ...hidden, ...value }, graph)
        : undefined;
    case "custom":
      return childrenOf(resolve(value));
    case "Map":
    case "Set": {
      const branch = openCollection(node);
      return branch && branchChildren(branch, graph);
    }
    default:
      return undefined;
  }
}

/** The value at a path, with the keys that lead there: as far as the path exists. */
export function descend(root: Value, path: readonly Json[]): { value: Value; keys: string[] } {
  let value = root;
  const keys: string[] = [];
  for (const segment of path) {
    const children = childrenOf(value);
    const key = children?.keyFor(segment);
    const child = key === undefined ? key : children!.get(key);
    if (!child) break;
    keys.push(child.key);
    value = child;
  }
  return { value, keys };
}

function listChildren(items: readonly TreeNode[], graph?: readonly Json[]): Children {
  return {
    kind: "array",
    count: items.length,
    keyAt: String,
    keyFor: (segment) => toIndex(segment)?.toString(),
    get(key) {
      const item = items[Number(key)];
      return item === undefined ? item : { ...resolve(item, graph), key, segment: Number(key) };
    },
  };
}

function fieldChildren(fields: JsonObject, graph?: readonly Json[]): Children {
  const keys = keysOf(fields, () => Object.keys(fields));
  return {
    kind: "object",
    count: keys.length,
    keyAt: (index) => keys[index]!,
    keyFor: toObjectKey,
    get: (key) =>
      Object.hasOwn(fields, key)
        ? { ...resolve(fields[key]!, graph), key, segment: unescapeKey(key) }
        : undefined,
  };
}

function branchChildren(branch: KeyedBranch, graph?: readonly Json[]): Children {
  const { tag, slots } = branch;
  const kind = tag === "Map" || tag === "Set" ? tag : "object";
  let keys: readonly string[] | undefined;
  return {
    kind,
    count: slots.size,
    keyAt: (index) => (keys ??= keysOf(branch, () => orderKeys(branch)))[index]!,
    keyFor: (segment) => branch.keyFor(segment),
    get(key) {
      const slot = slots.get(key);
      const segment =
        kind === "object" ? unescapeKey(key) : kind === "Map" ? slot?.mapKey : undefined;
      return slot && { ...resolve(slot.node, graph), key, segment };
    },
  };
}

/** A step back over a deletion leaves its key last in the branch. One pass puts it in place. */
function orderKeys({ slots }: KeyedBranch): string[] {
  const keys = Array.from(slots.keys());
  const all = Array.from(slots.values());
  let last = -1;
  let isInOrder = true;
  for (const { order } of all) {
    if (order > last) last = order;
    else isInOrder = false;
  }
  if (isInOrder) return keys;
  const places = new Array<string | undefined>(last + 1);
  all.forEach(({ order }, index) => (places[order] = keys[index]));
  return places.filter((key) => key !== undefined);
}

function keysOf(container: object, list: () => readonly string[]): readonly string[] {
  if (!keyLists.has(container)) keyLists.set(container, list());
  return keyLists.get(container)!;
}

function openCollection(json: JsonObject): KeyedBranch | undefined {
  if (!openedCollections.has(json)) {
    const { $: tag, value } = json;
    const isPair = (member: Json) => isList(member) && member.length === 2;
    const isWhole = isList(value) && (tag === "Set" || value.every(isPair));
    openedCollections.set(json, isWhole ? (openBranch(json) as KeyedBranch) : undefined);
  }
  return openedCollections.get(json);
}
