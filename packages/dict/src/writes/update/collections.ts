// What makes a copy pass for a Map or a Set.
import type { Json } from "@daybook/core";
import {
  canonicalText,
  encodeValue,
  indexOf,
  jsonOfView,
  PathError,
  viewOf,
} from "@daybook/replica/internal";
import type { KeyedCopy } from "./keyed-copy.js";
import { copyKey, inspect } from "./proxy.js";
import { hasTwins, segmentOf } from "./stored.js";

type Methods = Record<PropertyKey, unknown>;
type Visit = (value: unknown, key: unknown, collection: unknown) => void;

/** As in a path, a key that is an object is found by its content. */
export function mapOf(copy: KeyedCopy): object {
  const keyOf = (key: unknown) => canonicalText(encodeMember(copy, key));
  const set = (key: unknown, value: unknown) => {
    const segment = encodeMember(copy, key);
    copy.set(canonicalText(segment), value, segment);
    return copy.value;
  };
  const getOrInsertComputed = (key: unknown, compute: (key: unknown) => unknown) => {
    if (!copy.has(keyOf(key))) set(key, compute(key));
    return copy.get(keyOf(key));
  };
  const decodeKey = (key: string) => {
    if (hasTwins(copy.source)) {
      throw new PathError(copy.path, "this Map has equal keys, so it can only be replaced whole.");
    }
    const isStored = copy.stored(key) !== undefined;
    const segment = isStored ? segmentOf(copy.source, key) : copy.assigned!.get(key)!.segment;
    return viewOf(segment, copy.scope.superjson);
  };
  return collectionOf(copy, Map, keyOf, decodeKey, {
    get: (key: unknown) => copy.get(keyOf(key)),
    set,
    getOrInsert: (key: unknown, value: unknown) => getOrInsertComputed(key, () => value),
    getOrInsertComputed,
  });
}

/** An object is a member only if the Set, or `get`, gave it, or if it has been added. */
export function setOf(copy: KeyedCopy): object {
  const keys = new Map<unknown, string>();
  const keyOf = (member: unknown): string => {
    if (Object(member) !== member) return canonicalText(encodeMember(copy, member));
    const child = copy.scope.copyOf(member);
    if (child?.parent === copy) return child.key as string;
    if (!keys.has(member)) {
      // No canonical text starts with a line break.
      keys.set(member, (child ? undefined : storedKeyOf(copy, member)) ?? `\n${keys.size}`);
    }
    return keys.get(member)!;
  };
  return collectionOf(copy, Set, keyOf, (key) => copy.get(key), {
    add(member: unknown) {
      const key = keyOf(member);
      copy.set(key, copy.has(key) ? copy.get(key) : withoutNegativeZero(member));
      return copy.value;
    },
  });
}

function storedKeyOf(copy: KeyedCopy, member: unknown): string | undefined {
  const json = jsonOfView(member);
  if (!json) return undefined;
  const { slots } = indexOf(copy.source);
  const twin = hasTwins(copy.source) ? [...slots].find(([, { node }]) => node === json) : undefined;
  const key = twin?.[0] ?? canonicalText(encodeMember(copy, member));
  return slots.has(key) ? key : undefined;
}

function collectionOf(
  copy: KeyedCopy,
  Type: MapConstructor | SetConstructor,
  keyOf: (key: unknown) => string,
  decodeKey: (key: string) => unknown,
  ownMethods: Methods,
): object {
  function* each<Item>(itemOf: (key: string) => Item): Generator<Item> {
    for (const key of copy.keys()) yield itemOf(key);
  }
  const entries = () => each((key) => [decodeKey(key), copy.get(key)]);
  const values = () => each((key) => copy.get(key));
  const methods: Methods = {
    ...ownMethods,
    constructor: Type,
    has: (key: unknown) => copy.has(keyOf(key)),
    delete: (key: unknown) => copy.delete(keyOf(key)),
    clear: () => copy.keys().forEach((key) => copy.delete(key)),
    keys: () => each(decodeKey),
    values,
    entries,
    [Symbol.iterator]: Type === Map ? entries : values,
    forEach(visit: Visit, receiver?: unknown) {
      for (const [key, value] of entries()) visit.call(receiver, value, key, copy.value);
    },
  };
  const real = () => new (Type as SetConstructor)(copy.value as Iterable<unknown>);
  const target = Object.create(Type.prototype, { [inspect]: { value: real } }) as object;
  return new Proxy(target, {
    get(_target, name) {
      if (name === "size") return copy.size;
      if (name === copyKey) return copy;
      if (name === "__proto__") return undefined;
      const inherited: unknown = Reflect.get(target, name);
      if (Object.hasOwn(target, name) || !Object.hasOwn(Type.prototype, name)) return inherited;
      // Those that are left only read, as `union` does, and need the real thing.
      return (
        methods[name] ??
        (typeof inherited === "function" ? (inherited.bind(real()) as unknown) : inherited)
      );
    },
    set: () => false,
    setPrototypeOf: () => false,
  });
}

function encodeMember(copy: KeyedCopy, member: unknown): Json {
  return encodeValue(withoutNegativeZero(member), copy.path, copy.scope.superjson);
}

function withoutNegativeZero(member: unknown): unknown {
  return member === 0 ? 0 : member;
}
