// The ids of the items in an array that arrived whole. Every replica derives the same ones, so both
// rules are part of the stored format.
import type { Json } from "@daybook/core";
import { fingerprint } from "../values/compare.js";
import { isObject } from "../values/encoded.js";

export type ItemIdRule = (items: readonly Json[]) => number[];

/** The rule until a dict's first migration. */
export const idsByPlace: ItemIdRule = (items) => items.map(idByPlace);

export function idByPlace(item: Json, index: number): number {
  return fingerprint([index, item]);
}

/**
 * The rule after it. Devices run a migration on states that differ a little, and their writes must
 * still find the same items. So an item goes by its `id` field, or else its content, and by how
 * many of its kind come before it.
 */
export const idsByContent: ItemIdRule = (items) => {
  const counts = new Map<number, number>();
  return items.map((item) => {
    const kind = kindOf(item);
    const earlier = counts.get(kind) ?? 0;
    counts.set(kind, earlier + 1);
    return earlier === 0 ? kind : fingerprint([earlier, kind]);
  });
};

function kindOf(item: Json): number {
  return fingerprint(isObject(item) && item.id !== undefined ? { id: item.id } : item);
}
