// Freezing cannot protect a Date, a Set or a typed array, so a copy that is handed out more than
// once is watched for changes.
import { isSameList } from "../collections.js";
import { bytesOf } from "./binary.js";
import { encodeValue } from "./encode.js";
import { define } from "./encoded.js";
import type { Superjson } from "./superjson.js";

/** Whether a copy is still as it was made. */
export type Check = () => boolean;

const largestCompared = 64;

/** Watches a decoded value with this tag. The members and fields in it have their own checks. */
export function watch(copy: object, tag: string, superjson: Superjson | undefined): Check {
  switch (tag) {
    case "Date": {
      const date = Object.freeze(copy as Date);
      const time = date.getTime();
      return () => Object.is(date.getTime(), time);
    }
    case "Set":
    case "Map":
      return watchCollection(copy as Set<unknown> | Map<unknown, unknown>);
    case "binary":
      return watchBytes(copy as ArrayBuffer);
    case "bare":
    case "instance":
    case "Error":
      return watchList(() => ownFieldsOf(copy));
    default:
      return watchList(() => [textOf(copy, superjson)]);
  }
}

function ownFieldsOf(copy: object): unknown[] {
  const keys = Object.getOwnPropertyNames(copy);
  return [...keys, ...keys.map((key) => Reflect.get(copy, key) as unknown)];
}

function watchList(list: () => unknown[]): Check {
  const original = list();
  return () => isSameList(list(), original);
}

function watchCollection(copy: Set<unknown> | Map<unknown, unknown>): Check {
  if (copy.size > largestCompared) return watchMethods(copy);
  Object.freeze(copy);
  return watchList(() => [...copy.keys(), ...copy.values()]);
}

/** Comparing a large collection on every `get` is slow, so its methods tell of a change instead. */
function watchMethods(copy: Set<unknown> | Map<unknown, unknown>): Check {
  let isIntact = true;
  for (const name of ["add", "set", "delete", "clear"].filter((name) => name in copy)) {
    const method = Reflect.get(copy, name) as (...parameters: unknown[]) => unknown;
    const watched = (...parameters: unknown[]) => {
      isIntact = false;
      return method.apply(copy, parameters);
    };
    define(copy, name, watched, false);
  }
  const { size } = Object.freeze(copy);
  return () => isIntact && copy.size === size;
}

function watchBytes(copy: ArrayBuffer): Check {
  const original = bytesOf(copy).slice();
  return () => {
    try {
      return isSameBytes(bytesOf(copy), original);
    } catch {
      // Its buffer was transferred away.
      return false;
    }
  };
}

function isSameBytes(left: Uint8Array, right: Uint8Array): boolean {
  if (left.length !== right.length) return false;
  if (typeof Buffer === "function") return Buffer.compare(left, right) === 0;
  for (let index = 0; index < left.length; index++) {
    if (left[index] !== right[index]) return false;
  }
  return true;
}

function textOf(copy: object, superjson: Superjson | undefined): string | undefined {
  try {
    return JSON.stringify(encodeValue(copy, [], superjson));
  } catch {
    // It was given something that cannot be stored.
    return undefined;
  }
}
