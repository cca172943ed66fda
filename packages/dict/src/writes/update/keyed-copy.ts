import type { Json } from "@daybook/core";
import { indexOf } from "@daybook/replica/internal";
import { Copy } from "./copy.js";
import { keysOf } from "./stored.js";

/** What the function put under a key. */
export interface Assignment {
  readonly value: unknown;
  /** The key as a path has it. */
  readonly segment: Json;
  /** Whether it was an empty container then, whatever was added to it later. */
  readonly wasEmpty: boolean;
  /** Whether the function had looked at the object that was there, or found that there was none. */
  readonly wasRead: boolean;
}

/** The copy of an object, a Map or a Set. A Set's members are its values. */
export class KeyedCopy extends Copy {
  assigned: Map<string, Assignment> | undefined;
  /** Keys of the source. One that was then set again is also in `assigned`. */
  removed: Set<string> | undefined;
  #missed: Set<string> | undefined;
  #keys: Set<string> | undefined;
  #growth = 0;

  get size(): number {
    return indexOf(this.source).size + this.#growth;
  }

  has(key: string): boolean {
    return this.#holds(key) || !!this.#miss(key);
  }

  get(key: string): unknown {
    const assignment = this.assigned?.get(key);
    if (assignment || this.removed?.has(key)) return assignment?.value;
    const value = this.storedValue(key);
    if (value == null) this.#miss(key);
    return value;
  }

  set(key: string, value: unknown, segment: Json = key): void {
    this.scope.willChange(this, value);
    // As by a second `task.notes = task.notes || []`, when the array is no longer empty.
    if (value && this.assigned?.get(key)?.value === value) return;
    if (!this.#holds(key)) this.#growth++;
    const wasRead = !!(this.children?.[key] || this.#missed?.has(key));
    this.assigned ??= new Map();
    this.assigned.set(key, { value, segment, wasEmpty: isEmpty(value), wasRead });
    this.#keys?.add(key);
  }

  delete(key: string): boolean {
    this.scope.willChange(this);
    if (!this.#holds(key)) return false;
    this.#growth--;
    this.assigned?.delete(key);
    this.#keys?.delete(key);
    if (this.stored(key) !== undefined) this.removed = (this.removed ?? new Set<string>()).add(key);
    return true;
  }

  /** In the order that they were added. It stays up to date, so a loop sees what its body does. */
  keys(): Set<string> {
    this.#keys ??= new Set([
      ...keysOf(this.source).filter((key) => !this.removed?.has(key)),
      ...(this.assigned?.keys() ?? []),
    ]);
    return this.#keys;
  }

  #holds(key: string): boolean {
    return this.assigned?.has(key) || (!this.removed?.has(key) && this.stored(key) !== undefined);
  }

  #miss(key: string): undefined {
    this.#missed = (this.#missed ?? new Set<string>()).add(key);
  }
}

function isEmpty(value: unknown): boolean {
  if (typeof value !== "object" || !value || ArrayBuffer.isView(value)) return false;
  if (value instanceof Map || value instanceof Set) return value.size === 0;
  return (Array.isArray(value) ? value : Object.keys(value)).length === 0;
}
