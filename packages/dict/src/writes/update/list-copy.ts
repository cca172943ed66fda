import type { Json } from "@daybook/core";
import {
  identityOf,
  indexByIdentity,
  jsonOfView,
  toIndex,
  toJson,
  ValueError,
  type ListBranch,
} from "@daybook/replica/internal";
import { Copy } from "./copy.js";
import { ListWindow, type Item } from "./list-window.js";

/** Holes may yet be filled, as by `fill`, but an index further out than this is a mistake. */
const mostHoles = 1_000_000;

export function holesError(path: readonly Json[]): ValueError {
  return new ValueError(path, "it is an array with holes or named properties.");
}

/** The copy of an array. It knows where each of its items came from. */
export class ListCopy extends Copy {
  readonly storedLength = (this.source as Json[]).length ?? (this.source as ListBranch).size;
  readonly window = new ListWindow(this.storedLength);
  #indexByJson: Map<unknown, number> | undefined;

  has(key: string): boolean {
    return key === "length" || this.#itemAt(key) !== undefined;
  }

  get(key: string): unknown {
    return key === "length" ? this.window.length : this.valueOfItem(this.#itemAt(key));
  }

  set(key: string, value: unknown): void {
    const { length } = this.window;
    const index = toIndex(key === "length" ? Number(value) : key);
    if (index === undefined || index > length + mostHoles) throw holesError(this.path);
    this.scope.willChange(this, value);
    if (index > length) this.#splice(length, 0, Array.from({ length: index - length }));
    const item = this.window.at(index);
    if (key === "length") {
      if (index < length) this.#splice(index, length - index, []);
    } else if (item === undefined || !Object.is(this.valueOfItem(item), value)) {
      const over = typeof item === "number" ? item : item?.over;
      this.#splice(index, Number(index < length), [{ value, over }]);
    }
  }

  delete(key: string): void {
    if (this.#itemAt(key) !== undefined) this.#splice(Number(key), 1, [undefined]);
  }

  keys(): Set<string> {
    return new Set(this.#items().flatMap((item, index) => (item === undefined ? [] : `${index}`)));
  }

  valueOfItem(item: Item): unknown {
    return typeof item === "number" ? this.storedValue(item) : item?.value;
  }

  /** The stored item that this very object is: as this copy handed it out, or as `get` did. */
  sourceOf(value: unknown): number | undefined {
    const copy = this.scope.copyOf(value);
    if (copy) return copy.parent === this ? (copy.key as number) : undefined;
    const json = jsonOfView(value);
    if (!json) return undefined;
    if (!this.#indexByJson) {
      const found = new Map<unknown, number>();
      // After a replay that changed nothing, an array keeps its JSON while its items have new ones.
      (toJson(this.source) as Json[]).forEach((item, index) => {
        found.set(item, index).set(toJson(this.stored(index)!), index);
      });
      this.#indexByJson = found;
    }
    return this.#indexByJson.get(json);
  }

  /** The built-in ones would assign to every index behind a change, and forget which item is which. */
  method(name: PropertyKey, isSealed: boolean): unknown {
    if (name === "indexOf" || name === "lastIndexOf" || name === "includes") {
      return (value: unknown, ...from: [number?]) => this.#marking(value)[name](value, ...from);
    }
    // Only the built-in ones know what a sealed array refuses.
    switch (isSealed || name) {
      case "pop":
        return () => this.#spliceValues(-1, 1)[0];
      case "shift":
        return () => this.#spliceValues(0, 1)[0];
      case "unshift":
        return (...values: unknown[]) => this.#spliceValues(0, 0, values) && this.window.length;
      case "splice":
        return (...given: unknown[]) =>
          this.#spliceValues(given[0], given.length === 1 ? Infinity : given[1], given.slice(2));
      case "reverse":
        return () => this.#reorder(this.#items().reverse());
      case "sort":
        return (compare = compareAsText) => {
          const pairs = this.#items().map((item) => ({ item, value: this.valueOfItem(item) }));
          const sorted = pairs
            .filter(({ value }) => value !== undefined)
            .sort((left, right) => compare(left.value, right.value))
            .concat(pairs.filter(({ value }) => value === undefined));
          return this.#reorder(sorted.map(({ item }) => item));
        };
    }
    return undefined;
  }

  /** Its items, with a value from `get` in the place of the copy that stands for it. */
  #marking(value: unknown): unknown[] {
    const json = jsonOfView(value);
    // The item may have been edited since it was read.
    const identity = identityOf(json);
    const index =
      this.sourceOf(value) ??
      (identity ? indexByIdentity(toJson(this.source) as Json[]).get(identity) : undefined);
    const own = index === undefined ? value : this.storedValue(index);
    const isMatch = (item: unknown) => {
      // It may also have been brought here from another array.
      const copy = json ? this.scope.copyOf(item) : undefined;
      return item === own || (!!copy && toJson(copy.source) === json);
    };
    return Array.from(this.value as unknown[], (item) => (isMatch(item) ? value : item));
  }

  #itemAt(key: string): Item {
    const index = toIndex(key);
    return index === undefined ? index : this.window.at(index);
  }

  #items(): Item[] {
    return Array.from({ length: this.window.length }, (_, index) => this.window.at(index));
  }

  #splice(index: number, count: number, items: readonly Item[]): Item[] {
    this.scope.willChange(this);
    return this.window.splice(index, count, items);
  }

  #spliceValues(from: unknown, deleteCount: unknown, values: unknown[] = []): unknown[] {
    const { length } = this.window;
    const [index, most] = [from, deleteCount].map((number) => Math.trunc(Number(number)) || 0);
    const start = index! < 0 ? Math.max(0, length + index!) : Math.min(index!, length);
    const count = Math.max(0, Math.min(most!, length - start));
    const placed = values.map((value) => ({ value }));
    const removed = this.#splice(start, count, placed).map((item) => this.valueOfItem(item));
    for (const value of [removed, ...values]) this.scope.willChange(this, value);
    return removed;
  }

  #reorder(items: Item[]): unknown {
    this.#splice(0, items.length, items);
    return this.value;
  }
}

function compareAsText(left: unknown, right: unknown): number {
  return String(left) < String(right) ? -1 : Number(String(left) > String(right));
}
