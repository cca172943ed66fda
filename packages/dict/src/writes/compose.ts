// Turns the calls that users make into operations.
import type { Json } from "@daybook/core";
import { PathError, ValueError } from "../errors.js";
import { missingError, nest } from "../state/apply.js";
import { KeyedBranch, ListBranch, toJson, type Branch } from "../state/branch.js";
import { encodeKey } from "../paths.js";
import { canonicalText, fingerprint } from "../values/compare.js";
import { decodeValue } from "../values/decode.js";
import { encodeValue } from "../values/encode.js";
import { escapeKey, isObject, tagOf, unescapeKey } from "../values/encoded.js";
import type { Author } from "./author.js";

export function put(author: Author, op: "set" | "ensure", path: Json[], value: unknown): void {
  const json = author.encode(value, path);
  if (path.length === 0) return op === "set" ? replaceAll(author, json) : undefined;
  if (path.length > 1 && path.some((key) => typeof key === "number")) {
    const { branch, key, path: reached } = author.tree.locate({ op, path }, true);
    // The index just past an array's end appends, as it does in JavaScript.
    if (branch instanceof ListBranch && key === branch.items.length) {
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

/** Key by key, since a cycle inside one value would make a graph of the whole state. */
export function importState(author: Author, state: object): void {
  author.transact(() => {
    const encode = ([key, value]: [string, unknown]) => [
      escapeKey(key),
      author.encode(value, [key]),
    ];
    replaceAll(author, Object.fromEntries(Object.entries(state).map(encode)) as Json);
  });
}

function replaceAll(author: Author, json: Json): void {
  if (!isObject(json) || tagOf(json))
    throw new ValueError([], "a dict's root must be a plain object without cycles.");
  author.transact(() => {
    for (const key of Object.keys(author.tree.root.toJson() as object)) {
      if (!Object.hasOwn(json, key)) author.write({ op: "delete", path: [unescapeKey(key)] });
    }
    for (const [key, value] of Object.entries(json))
      author.write({ op: "set", path: [unescapeKey(key)], value });
  });
}

export function push(author: Author, path: Json[], item: unknown): void {
  const container = containerAt(author, path);
  const isList = container instanceof ListBranch;
  const value = author.encode(item, isList ? [...path, container.items.length] : path);
  author.write({ op: "push", path, value, ids: isList ? [author.newItemId()] : undefined });
}

/** Whatever is popped is logged by its key or id, so that a replay removes the same thing. */
export function pop(author: Author, path: Json[], member: readonly unknown[]): unknown {
  const container = containerAt(author, path);
  const isList = container instanceof ListBranch;
  if (!container || (!isList && member.length === 0)) {
    throw new PathError(
      path,
      "pop needs an array, or a dict, Map or Set and what to take from it.",
    );
  }
  if (container instanceof KeyedBranch && container.tag === "Set") {
    const value = encodeValue(member[0], path);
    const found = container.get(container.keyFor(value)!);
    author.write({ op: "pop", path, value });
    return decodeValue(found as Json);
  }
  const key = isList ? indexIn(container, member, path) : encodeKey(member[0]);
  const itemPath = [...path, key];
  const popped = author.tree.read(itemPath);
  author.write({ op: "delete", path: itemPath });
  return decodeValue(popped!);
}

function indexIn({ items }: ListBranch, member: readonly unknown[], path: Json[]): number {
  if (member.length === 0 && items.length > 0) return items.length - 1;
  const wanted = canonicalText(encodeValue(member[0], path));
  const index = items.findIndex((item) => canonicalText(toJson(item)) === wanted);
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
  const { length } = typeof target === "string" ? target : target.items;
  const start = from < 0 ? Math.max(0, length + from) : Math.min(from, length);
  const count = Math.max(0, Math.min(deleteCount, length - start));

  if (typeof target === "string") {
    if (items.some((item) => typeof item !== "string"))
      throw new ValueError(path, "a string takes only text.");
    const removed = target.slice(start, start + count);
    const value = author.encode(items.join(""), path);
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
  const removed = target.items.slice(start, start + count).map(toJson);
  // As a transaction, so that the items count toward the size limit together.
  author.transact(() =>
    author.write({
      op: "splice",
      path,
      start,
      count,
      value: items.map((item, offset) => author.encode(item, [...path, start + offset])),
      ids: items.map(() => author.newItemId()),
      removes: count ? target.ids.slice(start, start + count) : undefined,
      after: count ? undefined : target.ids[start - 1],
    }),
  );
  return decodeValue(removed);
}

/** The container at a path, or undefined if something else is there. */
function containerAt({ tree }: Author, path: Json[]): Branch | undefined {
  if (path.length === 0) return tree.root;
  const place = tree.locate({ op: "push", path }, true);
  if (place.node === undefined || place.path.length < path.length) throw missingError(path);
  return place.branch.open(place.key);
}
