// Turns the calls that users make into operations.
import type { Json, JsonObject } from "@daybook/core";
import {
  anyValue,
  canonicalText,
  decodeValue,
  divide,
  encodeKey,
  encodeState,
  encodeValue,
  fingerprint,
  isObject,
  KeyedBranch,
  ListBranch,
  missingError,
  nest,
  PathError,
  tagOf,
  toJson,
  unescapeKey,
  ValueError,
  type Branch,
  type Operation,
} from "@daybook/replica/internal";
import type { Author } from "./author.js";

export function put(author: Author, op: "set" | "ensure", path: Json[], value: unknown): void {
  const json = author.encode(value, path);
  if (path.length === 0) return op === "set" ? replaceAll(author, json) : undefined;
  if (path.length > 1 && path.some((key) => typeof key === "number")) {
    const { branch, key, path: reached } = author.tree.walk(path);
    // The index just past an array's end appends, as it does in JavaScript.
    if (branch instanceof ListBranch && key === branch.size) {
      const item = nest(path, reached.length, json);
      return author.write({
        op: "push",
        path: reached.slice(0, -1),
        value: item,
        ids: [author.newItemId()],
      });
    }
  }
  author.write({ op, path, value: json });
}

/** Replaces the state: as one entry, or as several if it weighs more than `most`. */
export function importState(
  author: Author,
  state: object,
  most: number,
  upgrade: (json: Json) => Json,
): void {
  const { superjson, isInTransaction } = author;
  // Inside a transaction it cannot be divided among entries, so the limit on one entry holds.
  const json = upgrade(encodeState(state, superjson, isInTransaction ? author : undefined));
  if (isInTransaction) return replaceAll(author, json);
  const parts = divide(replacements(author, json as JsonObject), most, author.tree.root);
  author.writeEntries(parts.filter((ops) => ops.length > 0).map((ops) => ({ ops })));
}

function replacements({ tree }: Author, json: JsonObject): Operation[] {
  const gone = Object.keys(tree.root.toJson() as object).filter((key) => !Object.hasOwn(json, key));
  return [
    ...gone.map((key): Operation => ({ op: "delete", path: [unescapeKey(key)] })),
    ...Object.entries(json).map(([key, value]): Operation => ({
      op: "set",
      path: [unescapeKey(key)],
      value,
    })),
  ];
}

function replaceAll(author: Author, json: Json): void {
  if (!isObject(json) || tagOf(json))
    throw new ValueError([], "a dict's root must be a plain object without cycles.");
  author.transact(() => {
    for (const operation of replacements(author, json)) author.write(operation);
  });
}

export function push(author: Author, path: Json[], item: unknown): void {
  const container = containerAt(author, path);
  const isList = container instanceof ListBranch;
  const value = author.encode(item, isList ? [...path, container.size] : path);
  author.write({ op: "push", path, value, ids: isList ? [author.newItemId()] : undefined });
}

/** Whatever is popped is logged by its key or id, so that a replay removes the same thing. */
export function pop(author: Author, path: Json[], member: readonly unknown[]): unknown {
  const { superjson } = author;
  const container = containerAt(author, path);
  const isList = container instanceof ListBranch;
  if (!container || (!isList && member.length === 0)) {
    throw new PathError(
      path,
      "pop needs an array, or a dict, Map or Set and what to take from it.",
    );
  }
  if (container instanceof KeyedBranch && container.tag === "Set") {
    const value = encodeValue(member[0], path, superjson);
    const found = container.get(container.keyFor(value)!);
    author.write({ op: "pop", path, value });
    return decodeValue(found as Json, superjson);
  }
  const key = isList ? indexIn(author, container, member, path) : encodeKey(member[0], superjson);
  const itemPath = [...path, key];
  const popped = author.tree.read(itemPath);
  author.write({ op: "delete", path: itemPath });
  return decodeValue(popped!, superjson);
}

function indexIn(
  { superjson }: Author,
  list: ListBranch,
  member: readonly unknown[],
  path: Json[],
): number {
  if (member.length === 0 && list.size > 0) return list.size - 1;
  const wanted = canonicalText(encodeValue(member[0], path, superjson));
  const index = list.items.findIndex((item) => canonicalText(toJson(item)) === wanted);
  if (index < 0)
    throw new PathError(path, member.length ? "there is no such member." : "the array is empty.");
  return index;
}

export function splice(
  author: Author,
  path: Json[],
  from: number,
  deleteCount: number,
  items: unknown[],
): unknown {
  const node = author.tree.find(path);
  const target = typeof node === "string" ? node : containerAt(author, path);
  if (typeof target !== "string" && !(target instanceof ListBranch)) {
    throw new PathError(path, "splice needs an array or a string.");
  }
  if (!Number.isInteger(from) || !(Number.isInteger(deleteCount) || deleteCount === Infinity)) {
    throw new PathError(path, "splice needs whole numbers for its start and count.");
  }
  const length = typeof target === "string" ? target.length : target.size;
  const start = from < 0 ? Math.max(0, length + from) : Math.min(from, length);
  const count = Math.max(0, Math.min(deleteCount, length - start));

  if (typeof target === "string") {
    if (items.some((item) => typeof item !== "string"))
      throw new ValueError(path, "a string takes only text.");
    const removed = target.slice(start, start + count);
    const value = author.encodeText(items.join(""), path);
    author.write({
      op: "splice",
      path,
      start,
      count,
      value,
      expect: count ? fingerprint(removed) : undefined,
    });
    return removed;
  }
  const { nodes, ids } = target.slice(start, start + count);
  const removed = nodes.map(toJson);
  // As a transaction, so that the items count toward the size limit together.
  author.transact(() =>
    author.write({
      op: "splice",
      path,
      start,
      count,
      value: items.map((item, offset) => author.encode(item, [...path, start + offset])),
      ids: items.map(() => author.newItemId()),
      removes: count ? ids : undefined,
      after: count ? undefined : target.idAt(start - 1),
    }),
  );
  return decodeValue(removed, author.superjson);
}

export function move(author: Author, path: Json[], from: number, to: number): void {
  const list = containerAt(author, path);
  if (!(list instanceof ListBranch)) throw new PathError(path, "move needs an array.");
  for (const index of [from, to]) {
    if (Number.isInteger(index) && index >= 0 && index < list.size) continue;
    throw new PathError(path, `an array of ${list.size} items has no index ${String(index)}.`);
  }
  if (from === to) return;
  const after = list.idAt(to > from ? to : to - 1);
  author.write({ op: "move", path, item: list.idAt(from), from, to, after });
}

/**
 * Makes the entry that is being written a conflict wherever `path` no longer exists. It is an
 * `ensure` that does nothing to a value and refuses to create one, so every release honours it.
 */
export function requirePath(author: Author, path: Json[]): void {
  if (path.length === 0) return;
  if (author.tree.find(path) === undefined) throw missingError(path);
  author.write({ op: "ensure", path, expect: anyValue });
}

/** The container at a path, or undefined if something else is there. */
function containerAt({ tree }: Author, path: Json[]): Branch | undefined {
  if (path.length === 0) return tree.root;
  const place = tree.walk(path);
  if (place.node === undefined || place.path.length < path.length) throw missingError(path);
  return place.branch.open(place.key);
}
