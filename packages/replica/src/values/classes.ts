import { sharedState } from "@daybook/core";
import { hasPrivateFields } from "./hidden-state.js";

/** How a class is stored. */
export interface ClassOptions<Instance, Stored = unknown> {
  /** The name in the log. Give one if a minifier may rename the class. */
  readonly name?: string;
  /** The only fields to store, as in superjson. By default, all own enumerable ones. */
  readonly allowProps?: readonly string[];
  /** With `decode`, for a class whose state is not all in its own enumerable fields. */
  encode?(instance: Instance): Stored;
  decode?(stored: Stored): Instance;
}

/** @keepNames Other releases read it. */
export interface RegisteredClass extends ClassOptions<object> {
  readonly name: string;
  readonly prototype: object;
  /** It only stands in for a class that this program has not registered. */
  readonly isPlaceholder?: boolean;
}

// Every copy of Daybook in a process sees the same classes.
export const classesByName = /* @__PURE__ */ sharedState(
  "daybook.classes.byName.1",
  () => new Map<unknown, RegisteredClass>(),
);
export const classesByPrototype = /* @__PURE__ */ sharedState(
  "daybook.classes.byPrototype.1",
  () => new WeakMap<object, RegisteredClass>(),
);

/**
 * Lets dicts store instances of a class. They come back with its prototype and their own
 * enumerable fields, without its constructor being run.
 */
export function registerClass<Instance extends object, Stored>(
  constructor: abstract new (...parameters: never[]) => Instance,
  options: string | ClassOptions<Instance, Stored> = {},
): void {
  if (typeof constructor !== "function") throw new TypeError("registerClass takes a class.");
  const given = (typeof options === "string" ? { name: options } : options) as ClassOptions<object>;
  const name = given.name ?? constructor.name;
  if (!name) throw new TypeError("registerClass needs a name for an anonymous class.");
  if (!given.encode !== !given.decode || (!given.encode && hasPrivateFields(constructor))) {
    throw new TypeError(`registerClass needs both encode and decode to store all of ${name}.`);
  }
  checkAllowProps(given, name);
  const registered = { ...given, name, prototype: constructor.prototype as object };
  classesByName.set(name, registered);
  classesByPrototype.set(registered.prototype, registered);
}

/** A list that was passed over would store the very fields that it was meant to keep out. */
function checkAllowProps(options: ClassOptions<object>, name: string): void {
  const { allowProps } = options;
  if (allowProps === undefined) return;
  if (!Array.isArray(allowProps) || allowProps.some((key) => typeof key !== "string")) {
    throw new TypeError(`allowProps for ${name} must be an array of field names.`);
  }
  if (options.encode) {
    throw new TypeError(`registerClass takes allowProps or encode for ${name}, and not both.`);
  }
}
