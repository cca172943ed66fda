// The one walk over users' values. Whatever it is given, it ends soon, throws nothing, changes
// nothing, and returns plain JSON with a marker wherever something was left out.
/* eslint-disable @typescript-eslint/no-unsafe-enum-comparison -- the enum only names numbers */
import type { Json, JsonObject } from "./json.js";
import { redactedMarker, type Redactor } from "./redaction.js";

// An enum, because its numbers are compiled in place and add nothing to a bundle.
const enum Limit {
  depth = 16,
  width = 1000,
  text = 65_536,
  shortText = 256,
  /** About how many characters one walk may produce. Past it, only short plain values are kept. */
  size = 300_000,
}

type Bag = Record<string, unknown>;

// The state of the walk under way. Keeping it here makes a walk allocate little but its result.
// A getter that logs starts a walk inside another, which goes on down the same two stacks.
const ancestors: object[] = [];
/** The keys that lead to the current value; kept only for `hides`. */
const path: string[] = [];
let hides: Redactor | undefined;
/** What is left of `Limit.size`. */
let room: number;

/** A snapshot of each of an object's own fields. */
export function snapshotFields(fields: object, redactor?: Redactor): JsonObject {
  const outerHides = hides;
  const outerRoom = room;
  ancestors.push(fields);
  hides = redactor;
  room = Limit.size;
  try {
    return copyFields(fields);
  } catch (failure) {
    return { value: describeFailure(failure) };
  } finally {
    ancestors.pop();
    hides = outerHides;
    room = outerRoom;
  }
}

function copyFields(source: object, copy: Bag = {}, keys = Object.keys(source)): JsonObject {
  for (let index = 0; index < keys.length; index++) {
    if (index === Limit.width) return { ...copy, "…": "[cut]" };
    const key = keys[index]!;
    const item = copyProperty(source, key);
    room -= key.length;
    // Assigning to this key would set the copy's prototype.
    if (key === "__proto__") copy = { ...copy, [key]: item };
    else if (item !== undefined) copy[cutText(key, Limit.shortText)] = item;
  }
  return copy as JsonObject;
}

function copyItems(source: ArrayLike<unknown>, copy: Json[] = []): Json {
  for (let index = 0; index < source.length; index++) {
    if (index === Limit.width) return [...copy, "[cut]"];
    copy.push(copyProperty(source, index) ?? null);
  }
  return copy;
}

function copyProperty(source: object, key: string | number): Json | undefined {
  // Even a number takes about this much text, with its punctuation.
  room -= 16;
  if (hides) path.push(`${key}`);
  try {
    return hides?.(path) ? redactedMarker : copyValue((source as Bag)[key]);
  } catch (failure) {
    return describeFailure(failure);
  } finally {
    if (hides) path.pop();
  }
}

function copyValue(value: unknown): Json | undefined {
  if (typeof value === "string") {
    const text = cutText(value, room > 0 ? Limit.text : Limit.shortText);
    room -= text.length;
    return text;
  }
  if (typeof value === "boolean" || value == null || Number.isFinite(value)) return value as Json;
  if (typeof value === "function") return `[function ${value.name}]`;
  if (typeof value !== "object") return copyValue((value as number | bigint | symbol).toString());
  if (ancestors.includes(value)) return "[circular]";
  if (ancestors.length > Limit.depth || room < 0) return "[cut]";
  // A quarter of the room is held back, so that one huge object cannot crowd out those after it.
  const heldBack = room >> 2;
  room -= heldBack;
  ancestors.push(value);
  try {
    return copyObject(value as Bag);
  } finally {
    ancestors.pop();
    room += heldBack;
  }
}

function copyObject(value: Bag): Json | undefined {
  // Bytes and errors come before toJSON, which would copy a whole Buffer and drop an error's fields.
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    return copyItems(value as never);
  }
  const kind = kindOf(value);
  if (kind === "Error") {
    // A subclass that sets no name of its own inherits "Error".
    const type = copyValue(value.name === "Error" ? value.constructor.name : value.name)!;
    const ownKeys = Object.keys(value).filter(
      (key) => !/^(name|message|stack|cause|errors)$/.test(key),
    );
    const copy = copyFields(value, { type }, ["message", "stack", "cause", "errors", ...ownKeys]);
    return copy.type === type ? copy : { ...copy, type, ownType: copy.type! };
  }
  const replacement =
    typeof value.toJSON === "function" ? (value.toJSON as () => unknown)() : value;
  if (replacement !== value) return copyValue(replacement);
  if (/^(Map|Set|Headers|URLSearchParams)$/.test(kind)) {
    const items: [string, unknown][] = [];
    for (const item of value as unknown as typeof items) if (items.push(item) > Limit.width) break;
    // As an object, its keys can be redacted.
    return kind !== "Set" && items.every(([key]) => typeof key === "string")
      ? copyFields(Object.fromEntries(items))
      : copyItems(items);
  }
  // A built-in with nothing to list, such as a RegExp or a Promise, has at least a text.
  return kind === "Object" || Object.keys(value).length
    ? copyFields(value)
    : copyValue((value as unknown as RegExp).toString());
}

/** A snapshot of one value, which redaction sees under the key `value`. */
export function snapshot(value: unknown, redactor?: Redactor): Json | undefined {
  return snapshotFields({ value }, redactor).value;
}

/** Sees errors from other realms too. */
export function isError(value: unknown): value is Error {
  return kindOf(value) === "Error";
}

/** The built-in kind of a value, such as "Map", in any realm. A class of the user's is "Object". */
export function kindOf(value: unknown): string {
  try {
    // The usual case, at a fraction of the cost.
    if ((value as Bag | undefined)?.constructor === Object) return "Object";
    const kind = {}.toString.call(value).slice(8, -1);
    return value instanceof Error || kind === "DOMException" ? "Error" : kind;
  } catch {
    return "";
  }
}

/** A text within the limit, the marker included, so that cutting it again changes nothing. */
export function cutText(text: string, limit: number = Limit.text): string {
  if (text.length <= limit) return text;
  // Joining makes a copy; a mere slice would keep the whole text in memory.
  return [text.slice(0, limit - 40), `…[cut from ${text.length} characters]`].join("");
}

/** What a function returns, or a marker if it throws. Anything else stands for itself. */
export function evaluate(lazy: unknown): unknown {
  try {
    return typeof lazy === "function" ? (lazy as () => unknown)() : lazy;
  } catch (failure) {
    return describeFailure(failure);
  }
}

function describeFailure(failure: unknown): string {
  try {
    return cutText(`[unreadable: ${String(failure)}]`, Limit.shortText);
  } catch {
    return "[unreadable]";
  }
}
