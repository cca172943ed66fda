// Whether copying an instance's fields would lose its state. Private fields cannot be listed, so
// only the class's source shows them.

/** `this.#field`, and what compilers and authors write instead: a WeakMap that is keyed by `this`. */
const hiddenAccess = /\.#|\.[gs]et\(this[,)]|\(this,|, ?this\)|\[native code\]/;

/** By constructor or by prototype, since reading a class's source for each instance is slow. */
const verdicts = /* @__PURE__ */ new WeakMap<object, boolean>();

export function hasPrivateFields(constructor: unknown): boolean {
  if (typeof constructor !== "function") return false;
  let verdict = verdicts.get(constructor);
  if (verdict === undefined) {
    verdict =
      String(constructor).includes("this.#") ||
      hasPrivateFields(Object.getPrototypeOf(constructor));
    verdicts.set(constructor, verdict);
  }
  return verdict;
}

/** Whether it has state outside its fields. The looser signs count only if it shows no field at all. */
export function hasHiddenState(instance: object): boolean {
  if (Object.keys(instance).length > 0) return hasPrivateFields(instance.constructor);
  return Reflect.ownKeys(instance).length > 0 || hidesState(Object.getPrototypeOf(instance));
}

function hidesState(prototype: unknown): boolean {
  if (isRootPrototype(prototype)) return false;
  const own = prototype as object;
  let verdict = verdicts.get(own);
  if (verdict === undefined) {
    verdict = hiddenAccess.test(sourceOf(own)) || hidesState(Object.getPrototypeOf(own));
    verdicts.set(own, verdict);
  }
  return verdict;
}

/** Object.prototype, of any realm. */
function isRootPrototype(prototype: unknown): boolean {
  return !prototype || Object.getPrototypeOf(prototype) === null;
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
