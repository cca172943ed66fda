// What makes a copy pass for an object or an array.
import { define, ValueError } from "@daybook/replica/internal";
import type { KeyedCopy } from "./keyed-copy.js";
import { ListCopy } from "./list-copy.js";

/** Node prints a proxy's target and passes its traps by, unless the target has this method. */
export const inspect = /* @__PURE__ */ Symbol.for("nodejs.util.inspect.custom");
/** The key under which a proxy gives its copy. */
export const copyKey = /* @__PURE__ */ Symbol("copy");

class ObjectTarget {
  [inspect](): object {
    return { ...this };
  }
}

class ArrayTarget extends Array<unknown> {
  [inspect](): unknown[] {
    return [...this];
  }
}

export function proxyOf(copy: KeyedCopy | ListCopy): object {
  const target = copy instanceof ListCopy ? new ArrayTarget() : new ObjectTarget();
  return new Proxy(target, new Traps(copy));
}

/**
 * The target stays empty until the copy is frozen or sealed. The engine then demands that both have
 * the same properties, so from there on each change is made to the target first, which may refuse it.
 */
class Traps implements ProxyHandler<object> {
  readonly #copy: KeyedCopy | ListCopy;
  #isMirrored = false;

  constructor(copy: KeyedCopy | ListCopy) {
    this.#copy = copy;
  }

  get(_target: object, key: string | symbol): unknown {
    const copy = this.#copy;
    const value = typeof key === "string" ? copy.get(key) : undefined;
    if (key === copyKey) return copy;
    if (value !== undefined || (typeof key === "string" && copy.has(key))) return value;
    // Handing out the prototype would let `copy[a][b] = c` pollute it.
    if (key === "__proto__") return undefined;
    const method = copy instanceof ListCopy ? copy.method(key, this.#isMirrored) : undefined;
    return method ?? this.getPrototypeOf()?.[key as keyof object];
  }

  has(_target: object, key: string | symbol): boolean {
    const prototype = this.getPrototypeOf();
    return this.#isOwn(key) || (!!prototype && key in prototype);
  }

  ownKeys(target: object): (string | symbol)[] {
    // Through an object, which puts whole numbers first.
    const keys = Object.keys(Object.fromEntries(this.#copy.keys().entries()));
    return Array.isArray(target) ? [...keys, "length"] : keys;
  }

  getOwnPropertyDescriptor(target: object, key: string | symbol): PropertyDescriptor | undefined {
    if (this.#isMirrored) return Reflect.getOwnPropertyDescriptor(target, key);
    if (!this.#isOwn(key)) return undefined;
    const enumerable = !Object.hasOwn(target, key);
    return { value: this.#copy.get(key), writable: true, enumerable, configurable: enumerable };
  }

  set(target: object, key: string | symbol, value: unknown): boolean {
    if (typeof key === "symbol") throw new ValueError(this.#copy.path, "it has a symbol as a key.");
    if (this.#isMirrored && !Reflect.set(target, key, value)) return false;
    this.#copy.set(key, value);
    return true;
  }

  defineProperty(target: object, key: string | symbol, descriptor: PropertyDescriptor): boolean {
    if ("value" in descriptor) return this.set(target, key, descriptor.value);
    return this.#isMirrored && !descriptor.get && Reflect.defineProperty(target, key, descriptor);
  }

  deleteProperty(target: object, key: string | symbol): boolean {
    if (!Reflect.deleteProperty(target, key)) return false;
    if (typeof key === "string") this.#copy.delete(key);
    return true;
  }

  preventExtensions(target: object): boolean {
    if (this.#isMirrored) return true;
    this.#isMirrored = true;
    Object.setPrototypeOf(target, this.getPrototypeOf());
    for (const key of this.#copy.keys()) define(target, key, this.#copy.get(key), true);
    return Reflect.preventExtensions(target);
  }

  getPrototypeOf(): object | null {
    const { kind } = this.#copy;
    return kind === "bare" ? null : (kind === "array" ? Array : Object).prototype;
  }

  setPrototypeOf(): boolean {
    return false;
  }

  #isOwn(key: string | symbol): key is string {
    return typeof key === "string" && this.#copy.has(key);
  }
}
