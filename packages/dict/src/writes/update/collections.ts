// What makes a copy pass for a Map or a Set.
import {
  canonicalText,
  encodeValue,
  jsonOfView,
  PathError,
  viewOf,
} from "@daybook/replica/internal";
import type { KeyedCopy } from "./keyed-copy.js";
import { copyKey, inspect } from "./proxy.js";
import { hasTwins, keysOf, segmentOf } from "./stored.js";

type Visit = (value: unknown, key: unknown, collection: unknown) => void;

export function collectionOf(copy: KeyedCopy): object {
  const { scope } = copy;
  const isMap = copy.kind === "Map";
  const Type = (isMap ? Map : Set) as SetConstructor;
  const encode = (key: unknown) =>
    encodeValue(withoutNegativeZero(key), copy.path, scope.superjson);
  const strangers = new Map<unknown, string>();

  /** A Map's key goes by its content, as in a path. A Set's object does only if `get` gave it. */
  function keyOf(key: unknown): string {
    if (isMap || Object(key) !== key) return canonicalText(encode(key));
    const own = scope.copyOf(key);
    if (own?.parent === copy) return own.key as string;
    const json = own ? undefined : jsonOfView(key);
    const twins = json && hasTwins(copy.source) ? keysOf(copy.source) : [];
    const text =
      twins.find((at) => copy.stored(at) === json) ?? (json ? canonicalText(encode(key)) : "");
    if (copy.stored(text) !== undefined) return text;
    // No canonical text starts with a line break.
    if (!strangers.has(key)) strangers.set(key, `\n${strangers.size}`);
    return strangers.get(key)!;
  }

  function decodeKey(key: string): unknown {
    if (!isMap) return copy.get(key);
    if (hasTwins(copy.source)) {
      throw new PathError(copy.path, "this Map has equal keys, so it can only be replaced whole.");
    }
    const assignment = copy.assigned?.get(key);
    return viewOf(assignment ? assignment.segment : segmentOf(copy.source, key), scope.superjson);
  }

  function* each<Item>(itemOf: (key: string) => Item): Generator<Item> {
    for (const key of copy.keys()) yield itemOf(key);
  }
  const has = (key: unknown) => copy.has(keyOf(key));
  const get = (key: unknown) => copy.get(keyOf(key));
  const set = (key: unknown, value: unknown) => {
    copy.set(keyOf(key), value, isMap ? encode(key) : null);
    return copy.value;
  };
  const getOrInsertComputed = (key: unknown, compute: (key: unknown) => unknown) => {
    if (!has(key)) set(key, compute(key));
    return get(key);
  };
  const entries = () => each((key) => [decodeKey(key), copy.get(key)]);
  const values = () => each((key) => copy.get(key));
  /** Each is handed out only if the real type has it. */
  const methods: Record<PropertyKey, unknown> = {
    constructor: Type,
    has,
    get,
    set,
    add: (member: unknown) => set(member, has(member) ? get(member) : withoutNegativeZero(member)),
    getOrInsert: (key: unknown, value: unknown) => getOrInsertComputed(key, () => value),
    getOrInsertComputed,
    delete: (key: unknown) => copy.delete(keyOf(key)),
    clear: () => copy.keys().forEach((key) => copy.delete(key)),
    keys: () => each(decodeKey),
    values,
    entries,
    [Symbol.iterator]: isMap ? entries : values,
    forEach(visit: Visit, receiver?: unknown) {
      for (const [key, value] of entries()) visit.call(receiver, value, key, copy.value);
    },
  };

  const real = () => new Type(copy.value as Iterable<unknown>);
  return new Proxy(Object.create(Type.prototype, { [inspect]: { value: real } }) as object, {
    get(target, name) {
      if (name === "size") return copy.size;
      if (name === copyKey) return copy;
      if (name === "__proto__") return undefined;
      const inherited: unknown = Reflect.get(target, name);
      if (typeof inherited !== "function" || !Object.hasOwn(Type.prototype, name)) return inherited;
      // Those that are left only read, as `union` does, and need the real thing.
      return methods[name] ?? (inherited.bind(real()) as unknown);
    },
    set: () => false,
    setPrototypeOf: () => false,
  });
}

function withoutNegativeZero(member: unknown): unknown {
  return member === 0 ? 0 : member;
}
