import type { Json, JsonObject } from "@daybook/core";
import { isList, tagOf, type Tagged } from "./encoded.js";
import { isRevisionOf } from "./revisions.js";

/** The same text for structurally equal values, whatever the order of their keys and members. */
export function canonicalText(json: Json): string {
  if (typeof json !== "object" || !json) return JSON.stringify(json);
  if (isList(json)) return `[${json.map(canonicalText).join()}]`;
  const tag = tagOf(json);
  const { value } = json as Tagged;
  // A log may hold a malformed collection inside a tag that nothing decodes.
  const parts =
    (tag === "Set" || tag === "Map") && isList(value)
      ? [tag, ...value.map(canonicalText)]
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

/** Characters of canonical text from which a hash is worth remembering. */
const largeValue = 4096;
/** Encoded values never change, so many entries that expect one large value share one hashing. */
const knownHashes = /* @__PURE__ */ new WeakMap<object, number>();
/** A string cannot be a weak key, so only the latest is remembered. */
let knownString = { text: "", hash: 0 };

/** A value's hash, or 0 for one that is absent. */
export function fingerprint(json: Json | undefined): number {
  if (json === undefined) return 0;
  if (typeof json === "string" && json.length >= largeValue) return fingerprintLongString(json);
  if (typeof json !== "object" || json === null) return hashText(canonicalText(json));
  const known = knownHashes.get(json);
  if (known !== undefined) return known;
  const text = canonicalText(json);
  const hash = hashText(text);
  if (text.length >= largeValue) knownHashes.set(json, hash);
  return hash;
}

function fingerprintLongString(text: string): number {
  if (text !== knownString.text) knownString = { text, hash: hashText(canonicalText(text)) };
  return knownString.hash;
}

/** Equal in content and order. Shared subtrees are not walked, so it costs what changed. */
export function isSameJson(left: Json | undefined, right: Json | undefined): boolean {
  if (left === right) return true;
  if (typeof left !== "object" || typeof right !== "object" || !left || !right) return false;
  if (isRevisionOf(left, right) || isRevisionOf(right, left)) return false;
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
