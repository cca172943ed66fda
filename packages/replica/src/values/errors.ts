// What is stored of an error.
import { errorProperties, type Superjson } from "./superjson.js";

export const builtInError = /^(Eval|Range|Reference|Syntax|Type|URI|Aggregate)?Error$/;

/** `kind` is the value's string tag, which also recognises the errors of another realm. */
export function isError(value: object, kind: string): value is Error {
  return kind === "Error" || kind === "DOMException" || value instanceof Error;
}

/** The name of a prototype's own class, if it has one. */
export function classNameOf(prototype: object): string | undefined {
  if (!Object.hasOwn(prototype, "constructor")) return undefined;
  return (prototype.constructor as { name?: string } | undefined)?.name;
}

/** The nearest built-in class, which is what an error of an unregistered class comes back as. */
export function builtInBaseOf(error: object): string {
  const prototype = Object.getPrototypeOf(error) as object | null;
  if (!prototype) return "Error";
  const name = classNameOf(prototype) ?? "";
  return builtInError.test(name) ? name : builtInBaseOf(prototype);
}

/** An error's own properties that are not enumerable. Firefox keeps `stack` on the prototype. */
export function hiddenKeysOf(error: Error): string[] {
  const keys = new Set(["stack", ...Object.getOwnPropertyNames(error)]);
  return [...keys].filter((key) => key in error && !{}.propertyIsEnumerable.call(error, key));
}

/** What an error has only through its class, and would lose with it: a DOMException's `code`. */
export function inheritedKeysOf(error: Error, superjson: Superjson | undefined): string[] {
  const base = globalThis[builtInBaseOf(error) as "Error"].prototype;
  const keys = new Set(["name", "message", "code", ...errorProperties(superjson)]);
  return [...keys].filter(
    (key) => !Object.hasOwn(error, key) && Reflect.get(error, key) !== Reflect.get(base, key),
  );
}
