// What `get` hands out. Plain data is frozen where it lies, which costs writes nothing. Anything
// else is a cached copy, which is checked before it is handed out again.
import type { Json, JsonObject } from "@daybook/core";
import { getOrInsert } from "../collections.js";
import { revive } from "./decode.js";
import { isList, tagOf, unescapeKey, type Tagged } from "./encoded.js";
import { changedSincePlain, isMarkedPlain, markPlain } from "./revisions.js";
import { isStandIn } from "./stand-ins.js";
import type { Superjson } from "./superjson.js";
import { watch, type Check } from "./watch.js";

type Container = JsonObject | readonly Json[];

interface View {
  readonly value: unknown;
  /** One for each part that freezing cannot protect. */
  readonly checks: readonly Check[];
}

/** In characters of base64. */
const largeBinary = 16_384;
/** Being frozen is mark enough of plain data, except on a large object, where asking is slow. */
const largeObject = 64;

/** The JSON that each copy was made from. */
const sources = /* @__PURE__ */ new WeakMap<object, Json>();

function noteSource(copy: unknown, json: Json): void {
  if (typeof copy === "object" && copy) sources.set(copy, json);
}

/** The views of the dicts that share a superjson instance, and so decode alike. */
class Views {
  readonly #superjson: Superjson | undefined;
  readonly #copies = new WeakMap<object, View>();
  /** Counts reads, so that a large binary value is checked once for each at most. */
  #reads = 0;

  constructor(superjson: Superjson | undefined) {
    this.#superjson = superjson;
  }

  read(json: Json): unknown {
    this.#reads++;
    return this.#valueOf(json);
  }

  #valueOf(json: Json, parentChecks?: Check[]): unknown {
    if (typeof json !== "object" || !json) return json;
    let view = this.#copies.get(json);
    if (!view && this.#freezeIfPlain(json)) return json;
    if (!view?.checks.every((check) => check())) {
      view = this.#copy(json);
      this.#copies.set(json, view);
      noteSource(view.value, json);
    }
    if (parentChecks) for (const check of view.checks) parentChecks.push(check);
    return view.value;
  }

  #isPlain(json: Json): boolean {
    if (typeof json !== "object" || !json) return true;
    return !isLargeBinary(json) && this.#valueOf(json) === json;
  }

  #freezeIfPlain(json: Container): boolean {
    if (isMarkedPlain(json) || Object.isFrozen(json)) return true;
    const revised = changedSincePlain(json);
    if (revised?.every((child) => this.#isPlain(child))) {
      markPlain(Object.freeze(json));
      return true;
    }
    let size = 0;
    if (isList(json)) {
      for (; size < json.length; size++) if (!this.#isPlain(json[size]!)) return false;
    } else {
      for (const key in json) {
        if (!{}.hasOwnProperty.call(json, key)) continue;
        if (key[0] === "$" || !this.#isPlain(json[key]!)) return false;
        size++;
      }
    }
    Object.freeze(json);
    if (size >= largeObject) markPlain(json);
    return true;
  }

  #copy(json: Container): View {
    const tag = tagOf(json);
    if (tag === undefined) return this.#copyUntagged(json);
    const superjson = this.#superjson;
    const checks: Check[] = [];
    const value = revive(json, (child) => this.#valueOf(child, checks), superjson);
    if (typeof value === "object" && value) checks.push(watch(value, tag, superjson));
    // Its type may yet be registered, by a module that loads later.
    if (isStandIn(value)) checks.push(() => isStandIn(revive(json, () => null, superjson)));
    return { value, checks };
  }

  #copyUntagged(json: Container): View {
    const checks: Check[] = [];
    let hasLargeBinary = false;
    const value = revive(json, (child) => {
      if (!isLargeBinary(child)) return this.#valueOf(child, checks);
      hasLargeBinary = true;
      return null;
    }) as object;
    for (const [key, child] of hasLargeBinary ? Object.entries(json) : []) {
      if (!isLargeBinary(child)) continue;
      Object.defineProperty(value, unescapeKey(key), { get: this.#getterOf(child) });
    }
    return { value: Object.freeze(value), checks };
  }

  /** Checking costs a binary value's size, so a large one is checked only when it is looked at. */
  #getterOf(json: Json): () => unknown {
    let value: unknown;
    let checkedAt = -1;
    return () => {
      if (checkedAt !== this.#reads) value = this.#valueOf(json);
      checkedAt = this.#reads;
      return value;
    };
  }
}

function isLargeBinary(json: Json): boolean {
  return tagOf(json) === "binary" && ((json as Tagged).value as string).length > largeBinary;
}

const defaultViews = /* @__PURE__ */ new Views(undefined);
const viewsByInstance = /* @__PURE__ */ new WeakMap<Superjson, Views>();

/** The same read-only value for as long as `json` is the same object. */
export function viewOf(json: Json, superjson?: Superjson): unknown {
  if (!superjson) return defaultViews.read(json);
  return getOrInsert(viewsByInstance, superjson, () => new Views(superjson)).read(json);
}

/** The JSON that a value was read from, if it may have been. Plain data is its own JSON. */
export function jsonOfView(value: unknown): Json | undefined {
  if (typeof value !== "object" || !value) return undefined;
  return sources.get(value) ?? (Object.isFrozen(value) ? (value as Json) : undefined);
}

/** A fresh, changeable copy, each of whose parts is known to `jsonOfView`. */
export function decodeTraced(json: Json, superjson?: Superjson): unknown {
  const decodePart = (part: Json) => {
    const copy = decodeTraced(part, superjson);
    noteSource(copy, part);
    return copy;
  };
  return typeof json === "object" && json ? revive(json, decodePart, superjson) : json;
}
