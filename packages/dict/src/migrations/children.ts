import type { Json } from "@daybook/core";
import { canonicalText, isList, isObject, tagOf, unescapeKey } from "@daybook/replica/internal";

/** A child, with the segment of a path that leads to it. */
type Child = readonly [segment: Json, json: Json];

/** What a path can lead to inside a value, by stored key. Undefined if a path ends at it. */
export function childrenOf(json: Json | undefined): Map<string | number, Child> | undefined {
  if (isList(json)) return new Map(json.map((item, index) => [index, [index, item]]));
  if (!isObject(json)) return undefined;
  const tag = tagOf(json);
  if (tag === "bare" || tag === "instance") return childrenOf(json.value);
  if (tag === "Map") {
    return new Map((json.value as readonly Child[]).map((pair) => [canonicalText(pair[0]), pair]));
  }
  if (tag) return undefined;
  return new Map(Object.entries(json).map(([key, child]) => [key, [unescapeKey(key), child]]));
}
