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

export function proxyOf(copy: KeyedCopy | ListCopy, prototype: object | null): object {
  const target = copy instanceof ListCopy ? new ArrayTarget() : new ObjectTarget();
  return new Proxy(target, new Traps(copy, prototype));
}

/**
 * The target stays empty until the copy is frozen or sealed. The engine then demands that both have
 * the same properties, so from there on each change is made to the target first, which may refuse it.
 */
class Traps implements ProxyHandler<object> {
  #isMirrored = false;

  constructor(
    private readonly copy: KeyedCopy | ListCopy,
    private readonly prototype: object | null,
  ) {}

  get(_target: object, key: string | symbol, receiver: unknown): unknown {
    const { copy, prototype } = this;
    if (typeof key === "string") {
      const value = copy.get(key);
      if (value !== undefined || copy.has(key)) return value;
    }
    if (key === copyKey) return copy;
    // Handing out the prototype would let `copy[a][b] = c` pollute it.
    if (!prototype || key === "__proto__") return undefined;
    const inherited: unknown = Reflect.get(prototype, key, receiver);
    if (!(copy instanceof ListCopy)) return inherited;
    if (key === "indexOf" || key === "lastIndexOf" || key === "includes") {
      return (value: unknown, ...from: [number?]) => copy.search(key, value, from);
    }
    return (!this.#isMirrored && copy.changer(key)) || inherited;
  }

  has(_target: object, key: string | symbol): boolean {
    return this.#isOwn(key) || (!!this.prototype && key in this.prototype);
  }

  ownKeys(): string[] {
    const { copy } = this;
    if (copy instanceof ListCopy) return [...copy.keys(), "length"];
    // Through an object, which puts whole numbers first.
    return Object.keys(Object.fromEntries(copy.keys().entries()));
  }

  getOwnPropertyDescriptor(target: object, key: string | symbol): PropertyDescriptor | undefined {
    if (this.#isMirrored) return Reflect.getOwnPropertyDescriptor(target, key);
    if (!this.#isOwn(key)) return undefined;
    const enumerable = !Object.hasOwn(target, key);
    return { value: this.copy.get(key), writable: true, enumerable, configurable: enumerable };
  }

  set(target: object, key: string | symbol, value: unknown): boolean {
    const existing = this.#isMirrored ? Reflect.getOwnPropertyDescriptor(target, key) : undefined;
    const descriptor = existing ?? { writable: true, enumerable: true, configurable: true };
    return !!descriptor.writable && this.defineProperty(target, key, { ...descriptor, value });
  }

  defineProperty(target: object, key: string | symbol, descriptor: PropertyDescriptor): boolean {
    if (typeof key === "symbol") throw new ValueError(this.copy.path, "it has a symbol as a key.");
    const isAssignment = "value" in descriptor;
    if (descriptor.get || descriptor.set || !(isAssignment || this.#isOwn(key))) return false;
    if (descriptor.configurable === false || !isAssignment) this.#mirror(target);
    if (this.#isMirrored && !Reflect.defineProperty(target, key, descriptor)) return false;
    if (isAssignment) this.copy.set(key, descriptor.value);
    return true;
  }

  deleteProperty(target: object, key: string | symbol): boolean {
    if (!Reflect.deleteProperty(target, key)) return false;
    if (typeof key === "string") this.copy.delete(key);
    return true;
  }

  preventExtensions(target: object): boolean {
    this.#mirror(target);
    return Reflect.preventExtensions(target);
  }

  getPrototypeOf(): object | null {
    return this.prototype;
  }

  setPrototypeOf(): boolean {
    return false;
  }

  #isOwn(key: string | symbol): key is string {
    return typeof key === "string" && this.copy.has(key);
  }

  #mirror(target: object): void {
    if (this.#isMirrored) return;
    this.#isMirrored = true;
    Object.setPrototypeOf(target, this.prototype);
    for (const key of this.copy.keys()) define(target, key, this.copy.get(key), true);
  }
}
