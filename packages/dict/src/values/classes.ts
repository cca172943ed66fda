/** How a class is stored. */
export interface ClassOptions<Instance, Stored = unknown> {
  /** The name in the log. Give one if a minifier may rename the class. */
  readonly name?: string;
  /** With `decode`, for a class whose state is not all in its own enumerable fields. */
  encode?(instance: Instance): Stored;
  decode?(stored: Stored): Instance;
}

export interface RegisteredClass extends ClassOptions<object> {
  readonly name: string;
  readonly prototype: object;
}

export const classesByName = /* @__PURE__ */ new Map<unknown, RegisteredClass>();
export const classesByPrototype = /* @__PURE__ */ new WeakMap<object, RegisteredClass>();

const placeholders = /* @__PURE__ */ new Map<string, object>();

/** The prototype of an empty class, whose instances are stored under an unregistered class's name. */
export function placeholder(name: string, Base: new () => object): object {
  const key = Base.name + name;
  if (!placeholders.has(key)) {
    // Names come from other devices too, so their number needs a bound.
    if (placeholders.size > 1000) placeholders.clear();
    const { prototype } = Object.defineProperty(class extends Base {}, "name", { value: name });
    classesByPrototype.set(prototype, { name, prototype });
    placeholders.set(key, prototype);
  }
  return placeholders.get(key)!;
}

/** Stand-ins for values that cannot be decoded here, so that storing one again loses nothing. */
export const standIns = /* @__PURE__ */ new WeakMap<object, unknown>();

/**
 * Lets dicts store instances of a class. They come back with its prototype and their own
 * enumerable fields, without its constructor being run.
 */
export function registerClass<Instance extends object, Stored>(
  constructor: abstract new (...parameters: never[]) => Instance,
  options: string | ClassOptions<Instance, Stored> = {},
): void {
  const given = (typeof options === "string" ? { name: options } : options) as ClassOptions<object>;
  const name = given.name ?? constructor.name;
  if (!name) throw new TypeError("registerClass needs a name for an anonymous class.");
  if (!given.encode !== !given.decode || (!given.encode && hasPrivateFields(constructor))) {
    throw new TypeError(`registerClass needs both encode and decode to store all of ${name}.`);
  }
  const registered = { ...given, name, prototype: constructor.prototype as object };
  classesByName.set(name, registered);
  classesByPrototype.set(registered.prototype, registered);
}

/** Private fields cannot be listed, so only the source shows that they would be lost. */
function hasPrivateFields(constructor: unknown): boolean {
  if (typeof constructor !== "function") return false;
  return (
    String(constructor).includes("this.#") || hasPrivateFields(Object.getPrototypeOf(constructor))
  );
}
