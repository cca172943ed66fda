import type { Json, JsonObject } from "@daybook/core";
import { fromBase64 } from "./binary.js";
import { classesByName, placeholder, standIns } from "./classes.js";
import { builtInError } from "./encode.js";
import { assign, define, isList, isObject, tagOf, unescapeKey, type Tagged } from "./encoded.js";

type Container = JsonObject | readonly Json[];
type DecodeChild = (json: Json) => unknown;

/** A fresh, changeable copy of an encoded value. */
export function decodeValue(json: Json): unknown {
  return typeof json === "object" && json ? revive(json, decodeValue) : json;
}

/** Decodes one level, and leaves the levels below it to `child`. */
export function revive(json: Container, child: DecodeChild): unknown {
  const target = create(json);
  fill(target, json, child);
  return target;
}

/** The value without its children. A cycle needs every object to exist before any is filled. */
function create(json: Container): unknown {
  if (isList(json)) return [];
  const { $: tag, value, name } = json as Tagged;
  const registered = classesByName.get(name);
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
      return fromBase64(name as string, value as string) ?? standIn(json);
    case "instance":
      return Object.create(registered?.prototype ?? placeholder(name as string, Object));
    case "custom":
      return registered?.decode ? registered.decode(decodeValue(value)) : standIn(json);
    case "Error":
      return createError(json, registered?.prototype);
    case "graph":
      return decodeGraph(value as Container[]);
    default:
      return standIn(json);
  }
}

function createError(json: JsonObject, prototype: object | undefined): Error {
  const error = new Error();
  delete error.stack;
  const name = json.name as "Error";
  prototype ??= builtInError.test(name) ? globalThis[name].prototype : placeholder(name, Error);
  return Object.setPrototypeOf(error, prototype) as Error;
}

/** Shows the stored form of a value that this program cannot decode. */
class Unregistered {
  constructor(readonly stored: Json) {}
}

function standIn(json: JsonObject): object {
  const target = new Unregistered(structuredClone(json));
  standIns.set(target, json);
  return target;
}

function fill(target: unknown, json: Container, child: DecodeChild): void {
  const tag = tagOf(json);
  const { value, hidden } = json as Tagged;
  if (isList(json)) for (const item of json) (target as unknown[]).push(child(item));
  else if (tag === undefined) {
    for (const key of Object.keys(json))
      assign(target as object, unescapeKey(key), child(json[key]!));
  } else if (tag === "Set") {
    for (const member of listOf(value)) (target as Set<unknown>).add(child(member));
  } else if (tag === "Map") {
    for (const pair of listOf(value)) {
      const [key, item] = listOf(pair, 2);
      (target as Map<unknown, unknown>).set(child(key!), child(item!));
    }
  } else if (tag === "bare" || tag === "instance" || tag === "Error") {
    if (hidden) defineFields(target as object, hidden, child, false);
    defineFields(target as object, value, child, true);
  }
}

/** Defined, not assigned, so that no setter of the class runs. */
function defineFields(target: object, fields: Json, child: DecodeChild, enumerable: boolean): void {
  if (!isObject(fields)) throw new TypeError("An encoded object has no fields.");
  for (const [key, field] of Object.entries(fields)) {
    define(target, unescapeKey(key), child(field), enumerable);
  }
}

function listOf(json: Json, length?: number): readonly Json[] {
  if (isList(json) && json.length === (length ?? json.length)) return json;
  throw new TypeError("An encoded collection is malformed.");
}

function decodeGraph(table: readonly Container[]): unknown {
  const objects = table.map(create);
  const child: DecodeChild = (json) =>
    tagOf(json) === "ref" ? objects[Number((json as Tagged).value)] : decodeValue(json);
  table.forEach((json, index) => {
    fill(objects[index], json, child);
    // A stand-in's references mean nothing outside this table, so it cannot be stored again.
    if (standIns.has(objects[index] as object) && tagOf(json) !== "custom") {
      standIns.delete(objects[index] as object);
    }
  });
  return objects[0];
}
