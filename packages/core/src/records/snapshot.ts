// The one walk over users' values. Whatever it is given, it ends soon, throws nothing, changes
// nothing, and returns plain JSON with a marker wherever something was left out.
import { describeFailure, kindOf } from "./inspect.js";
import { setField, type Json, type JsonObject } from "./json.js";
import { redactedMarker, redactRawHeaders, type Redactor } from "./redaction.js";
import { Excerpt } from "./short-forms/excerpt.js";
import { withoutSecrets } from "./short-forms/short-form.js";
import { formOfError, hasToJson, ownFieldsOf, standInFor } from "./stand-in.js";
import { cutText, maxShortTextLength, maxTextLength } from "./text.js";

const maxDepth = 16;
const maxWidth = 1000;
/** About how many characters one walk may produce. Past it, only short plain values are kept. */
const maxSize = 300_000;
/** Even a number takes about this much text, with its punctuation. */
const sizeOfAnyValue = 16;
const errorTextKeys = ["message", "stack"];
const innerErrorKeys = ["cause", "errors"];

type Bag = Record<string, unknown>;

/** Returns what to log in place of a field's value. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- only its author knows what it gets
export type Serializer = (value: any) => unknown;

/** What a logger's settings ask of a snapshot. */
export interface SnapshotRules {
  readonly redact?: Redactor;
  /** By the name of a top-level field. */
  readonly serializers?: ReadonlyMap<string, Serializer>;
}

/** A snapshot of each of an object's own fields, added to `copy`. */
export function snapshotFields(
  fields: object,
  rules?: SnapshotRules,
  copy: Record<string, Json> = {},
): Record<string, Json> {
  try {
    new Walk(fields, rules).copyFields(fields, copy);
  } catch (failure) {
    copy.value = describeFailure(failure);
  }
  return copy;
}

/** A snapshot of one value, which redaction sees under the key `value`. */
export function snapshot(value: unknown, redact?: Redactor): Json | undefined {
  return snapshotFields({ value }, { redact }).value;
}

/** One descent into an object: where it stands, and how much more it may copy. */
class Walk {
  readonly #hides: Redactor | undefined;
  readonly #serializers: SnapshotRules["serializers"];
  readonly #ancestors: object[];
  /** The keys that lead to the current value; kept only for `#hides`. */
  readonly #path: string[] = [];
  #room = maxSize;

  constructor(top: object, rules: SnapshotRules | undefined) {
    this.#ancestors = [top];
    this.#hides = rules?.redact;
    this.#serializers = rules?.serializers;
  }

  copyFields(source: object, copy: Record<string, Json>, keys = Object.keys(source)): JsonObject {
    const count = Math.min(keys.length, maxWidth);
    for (let index = 0; index < count; index++) {
      const key = keys[index]!;
      const item = this.#copyProperty(source, key);
      this.#room -= key.length;
      if (item !== undefined) setField(copy, cutText(key, maxShortTextLength), item);
    }
    if (keys.length > maxWidth) copy["…"] = "[cut]";
    return copy;
  }

  #copyItems(source: ArrayLike<unknown>): Json[] {
    const copy: Json[] = [];
    for (let index = 0; index < source.length; index++) {
      if (index === maxWidth) return [...copy, "[cut]"];
      copy.push(this.#copyProperty(source, index) ?? null);
    }
    return copy;
  }

  #copyProperty(source: object, key: string | number): Json | undefined {
    this.#room -= sizeOfAnyValue;
    if (this.#hides) this.#path.push(`${key}`);
    try {
      if (this.#hides?.(this.#path)) return redactedMarker;
      const value = (source as Bag)[key];
      return this.#copyValue(this.#serializers ? this.#serialize(`${key}`, value) : value);
    } catch (failure) {
      return describeFailure(failure);
    } finally {
      if (this.#hides) this.#path.pop();
    }
  }

  #serialize(key: string, value: unknown): unknown {
    const serializer = this.#ancestors.length === 1 && this.#serializers?.get(key);
    return serializer && value != null ? serializer(value) : value;
  }

  #copyValue(value: unknown): Json | undefined {
    if (typeof value === "string") return this.#copyText(value);
    if (typeof value === "boolean" || value == null || Number.isFinite(value)) return value as Json;
    if (typeof value === "function") return `[function ${value.name}]`;
    if (typeof value !== "object") return this.#copyText((value as bigint | symbol).toString());
    if (this.#ancestors.includes(value)) return "[circular]";
    if (this.#ancestors.length > maxDepth || this.#room < 0) return "[cut]";
    // A quarter of the room is held back, so that one huge object cannot crowd out those after it.
    const heldBack = this.#room >> 2;
    this.#room -= heldBack;
    this.#ancestors.push(value);
    try {
      return this.#copyObject(value as Bag);
    } finally {
      this.#ancestors.pop();
      this.#room += heldBack;
    }
  }

  #copyText(text: string): string {
    const copy = cutText(text, this.#room > 0 ? maxTextLength : maxShortTextLength);
    this.#room -= copy.length;
    return copy;
  }

  #copyObject(value: Bag): Json | undefined {
    // Bytes and errors come before toJSON, which would copy a whole Buffer and drop a stack.
    if (ArrayBuffer.isView(value)) return this.#copyItems(value as never);
    if (Array.isArray(value)) return this.#copyArray(value);
    const kind = kindOf(value);
    if (kind === "Error") return this.#copyError(value);
    if (value instanceof Excerpt) return this.#copyExcerpt(value);
    if (kind === "URL") return this.#copyText(withoutSecrets(value.href as string));
    const standIn = standInFor(value);
    if (standIn !== value) return this.#copyValue(standIn);
    if (kind === "Object") return this.copyFields(value, {});
    if (/^(Map|Set|Headers|URLSearchParams)$/.test(kind)) {
      return this.#copyCollection(value as never, kind);
    }
    if (Object.keys(value).length > 0) return this.copyFields(value, {});
    // A built-in with nothing to list may yet tell of a failure, as a MediaError does.
    if (typeof value.message === "string") return this.copyFields(value, {}, ["message", "code"]);
    return this.#copyValue((value as unknown as RegExp).toString());
  }

  #copyArray(array: unknown[]): Json | undefined {
    const standIn = hasToJson(array) ? array.toJSON() : array;
    if (standIn !== array) return this.#copyValue(standIn);
    const copy = this.#copyItems(array);
    return this.#hides ? redactRawHeaders(copy, this.#hides, this.#path) : copy;
  }

  #copyError(error: Bag): Json {
    // A subclass that sets no name of its own inherits "Error".
    const type = this.#copyValue(error.name === "Error" ? error.constructor.name : error.name)!;
    const form = formOfError(error);
    const own = form?.ignoresToJson ? error : ownFieldsOf(error);
    const ownKeys = Object.keys(own).filter(
      (key) => key !== "name" && !errorTextKeys.includes(key) && !form?.omit.includes(key),
    );
    // Those that the language sets are not listed. One that was assigned is a field like any other.
    const listed = [...Object.keys(error), ...ownKeys];
    const innerKeys = innerErrorKeys.filter((key) => !listed.includes(key));
    const copy: Record<string, Json> = { type };
    this.copyFields(error, copy, [...errorTextKeys, ...innerKeys]);
    this.copyFields(own, copy, ownKeys);
    if (form) this.copyFields(form.fields, copy);
    for (const key of errorTextKeys) {
      const text = copy[key];
      if (typeof text === "string") copy[key] = withoutSecrets(text, form?.secrets);
    }
    return copy.type === type ? copy : { ...copy, type, ownType: copy.type! };
  }

  #copyExcerpt(excerpt: Excerpt): Json | undefined {
    const copy = this.#copyValue(excerpt.read());
    return copy && excerpt.shorten(copy);
  }

  #copyCollection(collection: Iterable<[string, unknown]>, kind: string): Json {
    const items: [string, unknown][] = [];
    for (const item of collection) {
      items.push(item);
      if (items.length > maxWidth) break;
    }
    // As an object, its keys can be redacted.
    return kind !== "Set" && items.every(([key]) => typeof key === "string")
      ? this.copyFields(Object.fromEntries(items), {})
      : this.#copyItems(items);
  }
}
