import type { Json, JsonObject } from "@daybook/core";
import { fromBase64 } from "./binary.js";
import { classesByName } from "./classes.js";
import { assign, define, isList, isObject, tagOf, unescapeKey, type Tagged } from "./encoded.js";
import { builtInError } from "./errors.js";
import { placeholder, standIn, standIns } from "./stand-ins.js";
import { deserialize, findPrototype, isSuperjsonName, type Superjson } from "./superjson.js";

type Container = JsonObject | readonly Json[];
type DecodeChild = (json: Json) => unknown;

/** A fresh, changeable copy of an encoded value. */
export function decodeValue(json: Json, superjson?: Superjson): unknown {
  const decode: DecodeChild = (part) =>
    typeof part === "object" && part ? revive(part, decode, superjson) : part;
  return decode(json);
}

/** Decodes one level, and leaves the levels below it to `child`. */
export function revive(json: Container, child: DecodeChild, superjson?: Superjson): unknown {
  const target = create(json, superjson);
  fill(target, json, child);
  return target;
}

/** The value without its children. A cycle needs every object to exist before any is filled. */
function create(json: Container, superjson: Superjson | undefined): unknown {
  if (isList(json)) return [];
  const { $: tag, value } = json as Tagged;
  const name = json.name as string;
  switch (tag as string | undefined) {
    case undefined:
      return {};
    case "undefined":
      return undefined;
    case "number":
      return Number(value);
    case "bigint":
      return BigInt(value as string);
    case "Date":
      return new Date((value as string | null) ?? NaN);
    case "URL":
      return new URL(value as string);
    case "RegExp": {
      const [source, flags, lastIndex] = value as [string, string, number];
      return Object.assign(new RegExp(source, flags), { lastIndex });
    }
    case "Set":
      return new Set();
    case "Map":
      return new Map();
    case "bare":
      return Object.create(null);
    case "binary":
      return fromBase64(name, value as string) ?? standIn(json);
    case "instance":
      return Object.create(prototypeNamed(name, superjson) ?? placeholder(name, Object));
    case "custom":
      return decodeCustom(json as Tagged, superjson);
    case "Error":
      return createError(name, prototypeNamed(name, superjson));
    case "graph":
      return decodeGraph(value as Container[], superjson);
    default:
      return standIn(json);
  }
}

function prototypeNamed(name: string, superjson: Superjson | undefined): object | undefined {
  const registered = classesByName.get(name);
  if (registered) return registered.prototype;
  return isSuperjsonName(name) ? findPrototype(name, superjson) : undefined;
}

function decodeCustom(json: Tagged, superjson: Superjson | undefined): unknown {
  const registered = classesByName.get(json.name);
  if (registered?.decode) return registered.decode(decodeValue(json.value, superjson));
  if (!isSuperjsonName(json.name)) return standIn(json);
  const revived = deserialize(decodeValue(json.value, superjson), superjson);
  return revived ? revived.value : standIn(json);
}

function createError(name: string, registered: object | undefined): Error {
  const error = new Error();
  delete error.stack;
  const prototype =
    registered ??
    (builtInError.test(name) ? globalThis[name as "Error"].prototype : placeholder(name, Error));
  return Object.setPrototypeOf(error, prototype) as Error;
}

function fill(target: unknown, json: Container, child: DecodeChild): void {
  const tag = tagOf(json);
  const { value, hidden, name } = json as Tagged;
  if (isList(json)) {
    for (const item of json) (target as unknown[]).push(child(item));
  } else if (tag === undefined) {
    for (const key of Object.keys(json)) {
      assign(target as object, unescapeKey(key), child(json[key]!));
    }
  } else if (tag === "Set") {
    for (const member of listOf(value)) (target as Set<unknown>).add(child(member));
  } else if (tag === "Map") {
    for (const pair of listOf(value)) {
      const [key, item] = listOf(pair, 2);
      (target as Map<unknown, unknown>).set(child(key!), child(item!));
    }
  } else if (tag === "bare" || tag === "instance" || tag === "Error") {
    for (const [key, field] of hidden ? fieldsOf(hidden) : []) {
      define(target as object, unescapeKey(key), child(field), false);
    }
    const put = isSuperjsonName(name) ? setField : defineField;
    for (const [key, field] of fieldsOf(value))
      put(target as object, unescapeKey(key), child(field));
  }
}

/** Defined, not assigned, so that no setter of the class runs. */
function defineField(target: object, key: string, value: unknown): void {
  define(target, key, value, true);
}

/** superjson runs a class's setters, so `allowProps` may name an accessor. */
function setField(target: object, key: string, value: unknown): void {
  try {
    assign(target, key, value);
  } catch {
    // There is only a getter, or the setter needs what the constructor would have made.
    defineField(target, key, value);
  }
}

function fieldsOf(json: Json): [string, Json][] {
  if (!isObject(json)) throw new TypeError("An encoded object has no fields.");
  return Object.entries(json);
}

function listOf(json: Json, length?: number): readonly Json[] {
  if (isList(json) && json.length === (length ?? json.length)) return json;
  throw new TypeError("An encoded collection is malformed.");
}

function decodeGraph(table: readonly Container[], superjson: Superjson | undefined): unknown {
  const objects = table.map((json) => create(json, superjson));
  const child: DecodeChild = (json) =>
    tagOf(json) === "ref" ? objects[Number((json as Tagged).value)] : decodeValue(json, superjson);
  table.forEach((json, index) => {
    fill(objects[index], json, child);
    // A stand-in's references mean nothing outside this table, so it cannot be stored again.
    if (tagOf(json) !== "custom") standIns.delete(objects[index] as object);
  });
  return objects[0];
}
