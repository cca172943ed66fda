// The one walk over users' values. Whatever it is given, it ends soon, throws nothing, changes
// nothing, and returns plain JSON with a marker wherever something was left out.
import type { Json, JsonObject } from "./json.js";
import { redactedMarker, type Redactor } from "./redaction.js";

const maxDepth = 16;
const maxWidth = 1000;
const maxLength = 65_536;
/** About how many characters one walk may produce. Past it, only short plain values are kept. */
const maxSize = 262_144;
const shortLength = 256;
const sizeOfAValue = 16;

type Bag = Record<string, unknown>;

interface Walk {
  readonly hides: Redactor | undefined;
  /** The keys that lead to the current value; kept only for `hides`. */
  readonly path: string[];
  readonly ancestors: unknown[];
  room: number;
}

/** A snapshot of each of an object's own fields. */
export function snapshotFields(fields: object, hides?: Redactor): JsonObject {
  return copyFields({ hides, path: [], ancestors: [fields], room: maxSize }, fields as Bag, {});
}

/** A snapshot of one value, which redaction sees under `key`. */
export function snapshot(value: unknown, hides?: Redactor, key = "value"): Json | undefined {
  return snapshotFields({ [key]: value }, hides)[key];
}

/** Sees errors from other realms too. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || kindOf(value) === "Error";
}

/** The built-in kind of a value, such as "Map", in any realm. A class of the user's is "Object". */
export function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** A text within the limit, the marker included, so that cutting it again changes nothing. */
export function cutText(text: string, limit = maxLength): string {
  if (text.length <= limit) return text;
  // Joining makes a copy; a mere slice would keep the whole text in memory.
  return [text.slice(0, limit - 40), `…[cut from ${text.length} characters]`].join("");
}

export function describeFailure(failure: unknown): string {
  try {
    return cutText(`[unreadable: ${String(failure)}]`, shortLength);
  } catch {
    return "[unreadable]";
  }
}

function copyFields(walk: Walk, source: Bag, copy: Bag, keys = Object.keys(source)): JsonObject {
  const kept = keys.length > maxWidth ? maxWidth - 1 : keys.length;
  for (let index = 0; index < kept; index++) {
    // One huge field must not crowd out the record's other fields.
    if (walk.ancestors.length < 2 && walk.room < 2048) walk.room = 2048;
    const key = keys[index]!;
    const item = copyProperty(walk, source, key);
    walk.room -= key.length;
    if (key === "__proto__") Object.defineProperty(copy, key, { value: item, enumerable: true });
    else if (item !== undefined) copy[cutText(key, shortLength)] = item;
  }
  if (kept < keys.length) copy["…"] = "[cut: more keys]";
  return copy as JsonObject;
}

function copyProperty(walk: Walk, source: object, key: string | number): Json | undefined {
  const { hides, path, ancestors } = walk;
  const depth = ancestors.length;
  let copy;
  if (hides) path.push(`${key}`);
  try {
    copy = hides?.(path) ? redactedMarker : copyValue(walk, (source as Bag)[key]);
  } catch (failure) {
    ancestors.length = depth;
    copy = describeFailure(failure);
  }
  if (hides) path.pop();
  return copy;
}

function copyValue(walk: Walk, value: unknown): Json | undefined {
  walk.room -= sizeOfAValue;
  if (typeof value === "string") {
    const text = cutText(value, walk.room > 0 ? maxLength : shortLength);
    walk.room -= text.length;
    return text;
  }
  if (typeof value === "number") return Number.isFinite(value) ? value : `${value}`;
  if (typeof value === "boolean" || value == null) return value;
  if (typeof value === "function") return `[function ${value.name}]`;
  if (typeof value !== "object") return copyValue(walk, (value as bigint | symbol).toString());

  const { ancestors } = walk;
  if (ancestors.includes(value)) return "[circular]";
  if (ancestors.length > maxDepth || walk.room < 0) return "[cut]";
  ancestors.push(value);
  const copy = copyObject(walk, value as Bag);
  ancestors.pop();
  return copy;
}

function copyObject(walk: Walk, value: Bag): Json | undefined {
  if (Array.isArray(value)) return copyItems(walk, value);
  if (value.constructor === Object && !value.toJSON) return copyFields(walk, value, {});
  // These two come before toJSON, which would drop an error's fields and copy a whole Buffer.
  if (isError(value)) return copyError(walk, value);
  if (ArrayBuffer.isView(value) && value.length) return copyItems(walk, value as never);
  if (typeof value.toJSON === "function") {
    const replacement = (value.toJSON as () => unknown)();
    if (replacement !== value) return copyValue(walk, replacement);
  }
  const kind = kindOf(value);
  if (/^(Map|Set|Headers|URLSearchParams)$/.test(kind)) {
    const items: unknown[] = [];
    for (const item of value as unknown as Iterable<unknown>) {
      if (items.push(item) > maxWidth) break;
    }
    const pairs = items as [string, unknown][];
    // As an object, its keys can be redacted.
    return kind !== "Set" && pairs.every(([key]) => typeof key === "string")
      ? copyFields(walk, Object.fromEntries(pairs), {})
      : copyItems(walk, items);
  }
  if (/^(RegExp|String|Number|Boolean)$/.test(kind))
    return copyValue(walk, (value as unknown as RegExp).toString());
  return kind === "Object" || Object.keys(value).length ? copyFields(walk, value, {}) : `[${kind}]`;
}

function copyItems(walk: Walk, items: ArrayLike<unknown>): Json {
  const kept = items.length > maxWidth ? maxWidth - 1 : items.length;
  const copy: Json[] = [];
  for (let index = 0; index < kept; index++) copy.push(copyProperty(walk, items, index) ?? null);
  if (kept < items.length) copy.push("[cut: more items]");
  return copy;
}

function copyError(walk: Walk, error: Error): JsonObject {
  // A subclass that sets no name of its own inherits "Error".
  const type = cutText(`${error.name === "Error" ? error.constructor.name : error.name}`);
  const keys = new Set(["message", "stack", "cause", "errors", ...Object.keys(error)]);
  keys.delete("name");
  const copy = copyFields(walk, error as unknown as Bag, { type }, [...keys]) as Bag;
  if (copy.type !== type) Object.assign(copy, { type, ownType: copy.type });
  return copy as JsonObject;
}
