import type { Json, JsonObject } from "@daybook/core";
import { isList, tagOf, type Tagged } from "./encoded.js";

/** The same text for structurally equal values, whatever the order of their keys and members. */
export function canonicalText(json: Json): string {
  if (typeof json !== "object" || !json) return JSON.stringify(json);
  if (isList(json)) return `[${json.map(canonicalText).join()}]`;
  const tag = tagOf(json);
  const parts =
    tag === "Set" || tag === "Map"
      ? [tag, ...((json as Tagged).value as Json[]).map(canonicalText)]
      : Object.keys(json).map((key) => `${JSON.stringify(key)}:${canonicalText(json[key]!)}`);
  return `{${parts.sort().join()}}`;
}

/** A 48-bit hash: two FNV-1a lanes with different primes. It is part of the stored format. */
export function hashText(text: string): number {
  let low = 0x811c9dc5;
  let high = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    low = Math.imul(low ^ unit, 0x01000193);
    high = Math.imul(high ^ unit, 0x5bd1e995);
    high ^= high >>> 15;
  }
  return (high >>> 16) * 2 ** 32 + (low >>> 0);
}

/** A value's hash, or 0 for one that is absent. */
export function fingerprint(json: Json | undefined): number {
  return json === undefined ? 0 : hashText(canonicalText(json));
}

/** Equal in content and order. Shared subtrees are not walked, so it costs what changed. */
export function isSameJson(left: Json | undefined, right: Json | undefined): boolean {
  if (left === right) return true;
  if (typeof left !== "object" || typeof right !== "object" || !left || !right) return false;
  // Listing a long array's keys costs many times more than comparing its items.
  if (isList(left) && isList(right))
    return left.length === right.length && left.every((item, at) => isSameJson(item, right[at]));
  const leftKeys = Object.keys(left);
  const rightKeys = Object.keys(right);
  return (
    isList(left) === isList(right) &&
    leftKeys.length === rightKeys.length &&
    leftKeys.every(
      (key, index) =>
        key === rightKeys[index] &&
        isSameJson((left as JsonObject)[key], (right as JsonObject)[key]),
    )
  );
}
