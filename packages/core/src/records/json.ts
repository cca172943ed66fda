export type Json = null | boolean | number | string | readonly Json[] | JsonObject;

export interface JsonObject {
  readonly [key: string]: Json;
}

export function isObject(data: unknown): data is JsonObject {
  return typeof data === "object" && data !== null && !Array.isArray(data);
}

/** Assigning to the key `__proto__` would set the object's prototype. */
export function setField(object: Record<string, Json>, key: string, value: Json): void {
  if (key !== "__proto__") object[key] = value;
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true });
}

/** Adds an object's fields to another, or to a new one. Spreading takes several times as long. */
export function copyInto(source: JsonObject, target: Record<string, Json> = {}): typeof target {
  for (const key of Object.keys(source)) setField(target, key, source[key]!);
  return target;
}
