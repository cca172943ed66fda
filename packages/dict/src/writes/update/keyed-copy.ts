import type { Json } from "@daybook/core";
import {
  escapeKey,
  indexOf,
  KeyedBranch,
  unescapeKey,
  type TreeNode,
} from "@daybook/replica/internal";
import { Copy } from "./copy.js";
import { fieldsOf } from "./stored.js";

/** What the function put under a key. */
export interface Assignment {
  readonly value: unknown;
  /** The key as a path has it. */
  readonly segment: Json;
  /** Whether it was an empty container then, whatever was added to it later. */
  readonly wasEmpty: boolean;
}

/** The copy of an object, a Map or a Set. A Set's members are its values. */
export class KeyedCopy extends Copy {
  isCollection = false;
  assigned: Map<string, Assignment> | undefined;
  /** Keys of the source. One that was then set again is also in `assigned`. */
  removed: Set<string> | undefined;
  /** The keys under which the function looked and found nothing. */
  missed: Set<string> | undefined;
  #keys: Set<string> | undefined;

  /** What the source has under a key. */
  stored(key: string): TreeNode | undefined {
    const { source } = this;
    if (this.isCollection) return indexOf(source).get(key);
    const escaped = escapeKey(key);
    if (source instanceof KeyedBranch) return source.get(escaped);
    const fields = fieldsOf(source as Json);
    return Object.hasOwn(fields, escaped) ? fields[escaped] : undefined;
  }

  override pathTo(key: string): Json[] {
    const slot = this.isCollection ? indexOf(this.source).slots.get(key) : undefined;
    return [...this.path, slot ? slot.mapKey : key];
  }

  has(key: string): boolean {
    const isThere = this.assigned?.has(key) || this.#inPlace(key) !== undefined;
    if (!isThere) this.#miss(key);
    return isThere;
  }

  get(key: string): unknown {
    const assignment = this.assigned?.get(key);
    const value = assignment ? assignment.value : this.childValue(key, this.#inPlace(key));
    if (value == null) this.#miss(key);
    return value;
  }

  set(key: string, value: unknown, segment: Json = key): void {
    this.scope.willChange(this, value);
    this.assigned ??= new Map();
    this.assigned.set(key, { value, segment, wasEmpty: isEmpty(value) });
    this.#keys?.add(key);
  }

  delete(key: string): boolean {
    this.scope.willChange(this);
    const wasThere = this.has(key);
    this.assigned?.delete(key);
    this.#keys?.delete(key);
    if (this.stored(key) === undefined) return wasThere;
    this.removed ??= new Set();
    this.removed.add(key);
    return wasThere;
  }

  get size(): number {
    const added = [...(this.#keys ? [] : (this.assigned?.keys() ?? []))];
    const growth = added.filter((key) => this.#inPlace(key) === undefined).length;
    return this.#keys?.size ?? indexOf(this.source).size + growth - (this.removed?.size ?? 0);
  }

  /** In the order that they were added. It stays up to date, so a loop sees what its body does. */
  keys(): Set<string> {
    this.#keys ??= new Set([
      ...this.#storedKeys().filter((key) => !this.removed?.has(key)),
      ...(this.assigned?.keys() ?? []),
    ]);
    return this.#keys;
  }

  #storedKeys(): string[] {
    const { source } = this;
    if (this.isCollection) return indexOf(source).keys();
    const keys =
      source instanceof KeyedBranch ? source.keys() : Object.keys(fieldsOf(source as Json));
    return keys.map(unescapeKey);
  }

  #inPlace(key: string): TreeNode | undefined {
    return this.removed?.has(key) ? undefined : this.stored(key);
  }

  #miss(key: string): void {
    this.missed ??= new Set();
    this.missed.add(key);
  }
}

function isEmpty(value: unknown): boolean {
  if (typeof value !== "object" || !value) return false;
  if (Array.isArray(value)) return value.length === 0;
  if (value instanceof Map || value instanceof Set) return value.size === 0;
  return !ArrayBuffer.isView(value) && Object.keys(value).length === 0;
}
