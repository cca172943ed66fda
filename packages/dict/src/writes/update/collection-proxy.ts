import type { Json } from "@daybook/core";
import { encodeValue, type Superjson } from "@daybook/replica/internal";
import { fixedTraps, inspect } from "./draft.js";

/** Passes for a Map or a Set, with the members that `memberOf` gives. */
export function collectionProxy(
  Type: MapConstructor | SetConstructor,
  memberOf: (name: PropertyKey) => unknown,
): object {
  const target = Object.create({
    [inspect](this: Iterable<never>) {
      return new (Type as SetConstructor)(this);
    },
  }) as object;
  return new Proxy(target, {
    ...fixedTraps(Type.prototype),
    get: (_target, name) => memberOf(name) ?? (Reflect.get(Type.prototype, name) as unknown),
    has: (_target, name) => name in Type.prototype,
    set: () => false,
    defineProperty: () => false,
  });
}

/** A Map's key or a Set's member. Adding 0 turns -0 into 0, as they do. */
export function encodeMember(member: unknown, path: Json[], superjson?: Superjson): Json {
  return encodeValue(typeof member === "number" ? member + 0 : member, path, superjson);
}
