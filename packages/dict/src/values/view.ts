// What `get` hands out. Plain data is frozen where it lies, which costs writes nothing. Anything
// else is a cached copy, which is checked before it is handed out again.
import type { Json, JsonObject } from "@daybook/core";
import { bytesOf } from "./binary.js";
import { decodeValue, revive } from "./decode.js";
import { encodeValue } from "./encode.js";
import { define, isList, tagOf } from "./encoded.js";

type Check = () => boolean;

interface View {
  readonly value: unknown;
  /** One for each part that freezing cannot protect: whether it is still as it was made. */
  readonly checks: readonly Check[];
}

const views = /* @__PURE__ */ new WeakMap<object, View>();

/** The same read-only value for as long as `json` is the same object. */
export function viewOf(json: Json, parentChecks?: Check[]): unknown {
  if (typeof json !== "object" || !json) return json;
  let view = views.get(json);
  if (!view && (Object.isFrozen(json) || freezeIfPlain(json))) return json;
  if (!view?.checks.every((check) => check())) views.set(json, (view = makeView(json)));
  if (parentChecks) for (const check of view.checks) parentChecks.push(check);
  return view.value;
}

function freezeIfPlain(json: JsonObject | readonly Json[]): boolean {
  let size = 0;
  if (isList(json)) {
    for (; size < json.length; size++) if (viewOf(json[size]!) !== json[size]) return false;
  } else {
    for (const key in json) {
      if (!{}.hasOwnProperty.call(json, key)) continue;
      if (key[0] === "$" || viewOf(json[key]!) !== json[key]) return false;
      size++;
    }
  }
  Object.freeze(json);
  // Being frozen is mark enough, except on a large object, where asking walks every key.
  if (size > 64) views.set(json, { value: json, checks: [] });
  return true;
}

function makeView(json: JsonObject | readonly Json[]): View {
  const tag = tagOf(json);
  const checks: Check[] = [];
  const value =
    tag === "graph" ? decodeValue(json) : revive(json, (child) => viewOf(child, checks));
  if (tag === undefined) Object.freeze(value);
  else if (typeof value === "object" && value) checks.push(watchForChanges(value, tag));
  return { value, checks };
}

/** Comparing a large collection on every `get` is slow, so its methods tell of a change instead. */
function watchMethods(copy: Set<unknown>): Check {
  let isIntact = true;
  for (const name of ["add", "set", "delete", "clear"] as "add"[]) {
    const method = Reflect.get(copy, name);
    const watched = (...parameters: [unknown]) => (
      (isIntact = false),
      method.apply(copy, parameters)
    );
    if (name in copy) define(copy, name, watched, false);
  }
  const { size } = Object.freeze(copy);
  return () => isIntact && copy.size === size;
}

function watchForChanges(copy: object, tag: string): Check {
  const collection = copy as Set<unknown>;
  if ((tag === "Set" || tag === "Map") && collection.size > 64) return watchMethods(collection);
  if (tag === "Date" || tag === "Set" || tag === "Map") Object.freeze(copy);
  const original = contentOf(copy, tag).slice();
  return () => {
    const current = contentOf(copy, tag);
    if (current.length !== original.length) return false;
    for (let index = 0; index < current.length; index++) {
      if (!Object.is(current[index], original[index])) return false;
    }
    return true;
  };
}

function contentOf(copy: object, tag: string): unknown[] | Uint8Array {
  if (tag === "Date") return [(copy as Date).getTime()];
  if (tag === "Set") return [...(copy as Set<unknown>)];
  if (copy instanceof Map && tag === "Map") return [...copy.keys(), ...copy.values()] as unknown[];
  try {
    if (tag === "binary") return bytesOf(copy as ArrayBuffer);
    return [JSON.stringify(encodeValue(copy))];
  } catch {
    // It was given something that cannot be stored, or its buffer was transferred away.
    return [];
  }
}
