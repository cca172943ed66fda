// Whether copying an instance's fields would lose its state. Private fields cannot be listed, so
// only the class's source shows them.
import { getOrInsert } from "../collections.js";

/** `this.#field`, and what compilers and authors write instead: a WeakMap that is keyed by `this`. */
const hiddenAccess = /\.#|\.[gs]et\(this[,)]|\(this,|, ?this\)|\[native code\]/;

/** By constructor or by prototype, since reading a class's source for each instance is slow. */
const verdicts = /* @__PURE__ */ new WeakMap<object, boolean>();

export function hasPrivateFields(constructor: unknown): boolean {
  if (typeof constructor !== "function") return false;
  return getOrInsert(
    verdicts,
    constructor,
    () =>
      String(constructor).includes("this.#") ||
      hasPrivateFields(Object.getPrototypeOf(constructor)),
  );
}

/** Whether it has state outside its fields. The looser signs count only if it shows no field at all. */
export function hasHiddenState(instance: object): boolean {
  if (Object.keys(instance).length > 0) return hasPrivateFields(instance.constructor);
  return (
    Reflect.ownKeys(instance).length > 0 ||
    hidesState(Object.getPrototypeOf(instance) as object | null)
  );
}

function hidesState(prototype: object | null): boolean {
  const parent = prototype && (Object.getPrototypeOf(prototype) as object | null);
  // Without a parent it is Object.prototype, of any realm.
  if (!parent) return false;
  return getOrInsert(
    verdicts,
    prototype,
    () => hiddenAccess.test(sourceOf(prototype)) || hidesState(parent),
  );
}

function sourceOf(prototype: object): string {
  return Object.values(Object.getOwnPropertyDescriptors(prototype))
    .flatMap((descriptor) => Object.values(descriptor) as unknown[])
    .filter((member) => typeof member === "function")
    .map(String)
    .join("\n");
}

/** Whether it is of a built-in type, such as Map, that keeps its content outside its fields. */
export function hasInternalContent(instance: object): boolean {
  const types = [Array, Map, Set, WeakMap, WeakSet, Date, RegExp, Promise, ArrayBuffer, URL];
  return ArrayBuffer.isView(instance) || types.some((type) => instance instanceof type);
}
