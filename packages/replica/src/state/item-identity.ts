// The one answer to "are these two values the same item?", for update, migrations and restoring.
import type { Json } from "@daybook/core";
import { canonicalText } from "../values/compare.js";
import { isObject, tagOf } from "../values/encoded.js";

const identifyingFields = ["id", "_id", "uuid"];

/** Equal for two versions of one item. An item without it is the same only as the very same object. */
export function identityOf(item: Json | undefined): string | undefined {
  if (!isObject(item)) return undefined;
  if (item.$ === "instance" || item.$ === "bare") return identityOf(item.value);
  for (const field of identifyingFields) {
    const value = item[field];
    if (isIdentifier(value)) return canonicalText({ [field]: value });
  }
  return undefined;
}

/** Where each identity stands. One that several items share identifies none of them. */
export function indexByIdentity(items: readonly (Json | undefined)[]): Map<string, number> {
  const indexes = new Map<string, number>();
  const shared = new Set<string>();
  items.forEach((item, index) => {
    const identity = identityOf(item);
    if (identity === undefined) return;
    if (indexes.has(identity)) shared.add(identity);
    indexes.set(identity, index);
  });
  for (const identity of shared) indexes.delete(identity);
  return indexes;
}

/** Apps leave `id` null, undefined or empty on records that have yet to get one. */
function isIdentifier(value: Json | undefined): value is Json {
  return value != null && value !== "" && tagOf(value) !== "undefined";
}
