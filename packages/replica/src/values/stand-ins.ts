// What a program reads in place of a value whose type it has not registered. Storing one again
// stores what it stood for.
import { sharedState, type JsonObject } from "@daybook/core";
import { classesByPrototype } from "./classes.js";
import { isSuperjsonName, superjsonPrefix } from "./superjson.js";

/** Names come from other devices too, so their number needs a bound. */
const mostPlaceholders = 1000;
const placeholders = /* @__PURE__ */ new Map<string, object>();

/** The prototype of an empty class, whose instances are stored under an unregistered class's name. */
export function placeholder(name: string, Base: new () => object): object {
  const key = Base.name + name;
  let prototype = placeholders.get(key);
  if (prototype) return prototype;
  if (placeholders.size > mostPlaceholders) placeholders.clear();
  const shownName = isSuperjsonName(name) ? name.slice(superjsonPrefix.length) : name;
  prototype = Object.defineProperty(class extends Base {}, "name", { value: shownName }).prototype;
  classesByPrototype.set(prototype, { name, prototype, isPlaceholder: true });
  placeholders.set(key, prototype);
  return prototype;
}

/** The stored form of each stand-in. */
export const standIns = /* @__PURE__ */ sharedState(
  "daybook.standIns.1",
  () => new WeakMap<object, JsonObject>(),
);

/**
 * Shows the stored form of a value that this program cannot decode.
 * @keepNames Users see it.
 */
class Unregistered {
  readonly stored: unknown;

  constructor(json: JsonObject) {
    this.stored = JSON.parse(JSON.stringify(json));
  }
}

export function standIn(json: JsonObject): object {
  const target = new Unregistered(json);
  standIns.set(target, json);
  return target;
}

/** Whether a decoded value is a stand-in, or an instance of a placeholder class. */
export function isStandIn(value: unknown): boolean {
  if (typeof value !== "object" || !value) return false;
  const prototype = Object.getPrototypeOf(value) as object;
  return standIns.has(value) || classesByPrototype.get(prototype)?.isPlaceholder === true;
}
