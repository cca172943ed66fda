import type { Json } from "@daybook/core";
import {
  encodeValue,
  identityOf,
  indexByIdentity,
  jsonOfView,
  maximumSize,
  toIndex,
  toJson,
  ValueError,
} from "@daybook/replica/internal";
import { Copy } from "./copy.js";
import { ListWindow, type Item } from "./list-window.js";
import { indexByJson, itemOf, lengthOf } from "./stored.js";

type Compare = (left: unknown, right: unknown) => number;
type Search = "indexOf" | "lastIndexOf" | "includes";

/** No write could hold the values to fill more. */
const mostHoles = maximumSize / 8;

export function holesError(path: readonly Json[]): ValueError {
  return new ValueError(path, "it is an array with holes or named properties.");
}

/** The copy of an array. It knows where each of its items came from. */
export class ListCopy extends Copy {
  readonly window = new ListWindow(lengthOf(this.source));

  has(key: string): boolean {
    return key === "length" || this.#itemAt(key) !== undefined;
  }

  get(key: string): unknown {
    return key === "length" ? this.window.length : this.#valueOf(this.#itemAt(key));
  }

  /** A hole may yet be filled, so it is refused only if it is there in the end. */
  set(key: string, value: unknown): void {
    const { window } = this;
    const index = toIndex(key === "length" ? Number(value) : key);
    if (index === undefined || index > window.length + mostHoles) throw holesError(this.path);
    this.scope.willChange(this, value);
    if (index > window.length) window.grow(index);
    if (key === "length") {
      if (index < window.length) window.splice(index, window.length - index, []);
    } else if (index === window.length) {
      window.splice(index, 0, [{ value }]);
    } else if (!this.#holds(window.at(index), value)) {
      window.splice(index, 1, [{ value, isAssigned: true }]);
    }
  }

  delete(key: string): void {
    if (this.#itemAt(key) !== undefined) this.#splice(Number(key), 1, [undefined]);
  }

  keys(): string[] {
    const indexes = Array.from({ length: this.window.length }, (_, index) => `${index}`);
    return indexes.filter((index) => this.window.at(+index) !== undefined);
  }

  /** The built-in ones would assign to every index behind a change, and forget which item is which. */
  changer(name: PropertyKey): unknown {
    switch (name) {
      case "pop":
        return () => this.#spliceValues(-1, 1)[0];
      case "shift":
        return () => this.#spliceValues(0, 1)[0];
      case "unshift":
        return (...values: unknown[]) => {
          this.#spliceValues(0, 0, values);
          return this.window.length;
        };
      case "splice":
        return (...given: unknown[]) =>
          this.#spliceValues(given[0], given.length === 1 ? Infinity : given[1], given.slice(2));
      case "reverse":
        return () => this.#reorder(this.#items().reverse());
      case "sort":
        return (compare?: Compare) => this.#reorder(this.#sorted(compare));
    }
    return undefined;
  }

  /** The built-in ones would not find a value from `get`, since the copy holds a copy of it. */
  searcher(name: PropertyKey): unknown {
    if (name !== "indexOf" && name !== "lastIndexOf" && name !== "includes") return undefined;
    return (value: unknown, ...from: [number?]) => this.#search(name, value, from);
  }

  #search(name: Search, value: unknown, from: [number?]): number | boolean {
    if (Object(value) !== value) return [...(this.value as unknown[])][name](value, ...from);
    const index = this.#sourceIndexOf(value as object);
    const child = index === undefined ? undefined : this.children?.get(index);
    const isMatch = (item: Item) =>
      typeof item === "object"
        ? item.value === value || (!!child && item.value === child.value)
        : item !== undefined && item === index;
    const matches = this.#items().map(isMatch);
    return matches[name](true, ...from);
  }

  #sourceIndexOf(value: object): number | undefined {
    const copy = this.scope.copyOf(value);
    if (copy) return copy.parent === this ? (copy.key as number) : undefined;
    const json = jsonOfView(value);
    if (!json) return undefined;
    const items = toJson(this.source) as readonly Json[];
    const index = items.indexOf(json);
    if (index >= 0) return index;
    // The item may have been edited since it was read.
    const identity = identityOf(encodeValue(value, this.path, this.scope.superjson));
    const found = indexByJson(this.source, items.keys()).get(json);
    return found ?? (identity === undefined ? undefined : indexByIdentity(items).get(identity));
  }

  #itemAt(key: string): Item {
    const index = toIndex(key);
    return index === undefined ? index : this.window.at(index);
  }

  #items(): Item[] {
    return Array.from({ length: this.window.length }, (_, index) => this.window.at(index));
  }

  #valueOf(item: Item): unknown {
    return typeof item === "number"
      ? this.childValue(item, itemOf(this.source, item))
      : item?.value;
  }

  #holds(item: Item, value: unknown): boolean {
    return item !== undefined && Object.is(this.#valueOf(item), value);
  }

  #splice(index: number, count: number, items: readonly Item[]): Item[] {
    this.scope.willChange(this);
    return this.window.splice(index, count, items);
  }

  #spliceValues(from: unknown, deleteCount: unknown, values: unknown[] = []): unknown[] {
    const { length } = this.window;
    const whole = (number: unknown) => Math.trunc(Number(number)) || 0;
    const start =
      whole(from) < 0 ? Math.max(0, length + whole(from)) : Math.min(whole(from), length);
    const count = Math.max(0, Math.min(whole(deleteCount), length - start));
    const placed = values.map((value) => ({ value }));
    const removed = Array.from(this.#splice(start, count, placed), (item) => this.#valueOf(item));
    for (const value of [removed, ...values]) this.scope.willChange(this, value);
    return removed;
  }

  #reorder(items: Item[]): unknown {
    this.#splice(0, items.length, items);
    return this.value;
  }

  #sorted(compare: Compare = compareAsText): Item[] {
    const pairs = this.#items().map((item) => ({ item, value: this.#valueOf(item) }));
    const defined = pairs.filter(({ value }) => value !== undefined);
    defined.sort((left, right) => compare(left.value, right.value));
    return [...defined, ...pairs.filter(({ value }) => value === undefined)].map(
      ({ item }) => item,
    );
  }
}

function compareAsText(left: unknown, right: unknown): number {
  const leftText = String(left);
  const rightText = String(right);
  return leftText < rightText ? -1 : Number(leftText > rightText);
}
