import type { Json } from "@daybook/core";
import {
  ListBranch,
  maximumSize,
  toIndex,
  toJson,
  ValueError,
  type TreeNode,
} from "@daybook/replica/internal";
import { planDifference, planItems } from "./difference.js";
import { Draft, fieldDescriptor, fixedTraps, inspect, type Session } from "./draft.js";
import { ListWindow, type Item, type Placed } from "./list-window.js";
import type { Sources } from "./match-items.js";
import type { Plan } from "./plan.js";

type Compare = (left: unknown, right: unknown) => number;

/** Array methods leave holes on their way, so one is refused only if it is there in the end. */
const hole: Placed = { value: undefined };

class Target extends Array<unknown> {
  [inspect](): unknown[] {
    return [...this];
  }
}

/** The draft of an array. It knows where each of its items came from. */
export class ListDraft extends Draft {
  readonly value: object;
  /** By their index in the source. */
  readonly #children = new Map<number, Draft>();
  readonly #window: ListWindow;
  /** Whether items were taken out, put in or sorted, and not only assigned to or pushed. */
  #isRearranged = false;

  constructor(session: Session, source: TreeNode, path: Json[]) {
    super(session, source, path);
    this.#window = new ListWindow(this.#nodes.length);
    this.value = new Proxy(new Target(), this.#traps());
  }

  get #nodes(): readonly TreeNode[] {
    const { source } = this;
    return source instanceof ListBranch ? source.items : (source as readonly Json[]);
  }

  #traps(): ProxyHandler<object> {
    const window = this.#window;
    const itemAt = (key: string | symbol) => {
      const index = typeof key === "string" ? toIndex(key) : undefined;
      const item = index === undefined || index >= window.length ? hole : window.at(index);
      return item === hole ? undefined : item;
    };
    return {
      ...fixedTraps(Array.prototype),
      get: (_target, key) => {
        if (key === "length") return window.length;
        const item = itemAt(key);
        if (item !== undefined) return this.#valueOf(item);
        if (key === "__proto__") return undefined;
        return this.#method(key) ?? (Reflect.get(Array.prototype, key) as unknown);
      },
      has: (_target, key) => itemAt(key) !== undefined || key in Array.prototype,
      ownKeys: () => [...Array.from({ length: window.length }, (_, index) => `${index}`), "length"],
      getOwnPropertyDescriptor: (_target, key) => {
        if (key === "length") return { value: window.length, writable: true };
        const item = itemAt(key);
        return item === undefined ? item : fieldDescriptor(this.#valueOf(item));
      },
      set: (_target, key, value) => this.#assign(key, value),
      defineProperty: (_target, key, descriptor) =>
        "value" in descriptor && this.#assign(key, descriptor.value),
      deleteProperty: (_target, key) => {
        if (itemAt(key) !== undefined) this.#splice(Number(key), 1, [hole]);
        return key !== "length";
      },
    };
  }

  /** The built-in ones would go through every item behind the change, and forget which is which. */
  #method(name: string | symbol): unknown {
    const window = this.#window;
    switch (name) {
      case "pop":
        return () => this.#spliceValues(-1, 1)[0];
      case "shift":
        return () => this.#spliceValues(0, 1)[0];
      case "unshift":
        return (...values: unknown[]) => {
          this.#spliceValues(0, 0, values);
          return window.length;
        };
      case "splice":
        return (...given: unknown[]) =>
          this.#spliceValues(given[0], given.length === 1 ? Infinity : given[1], given.slice(2));
      case "reverse":
        return () => this.#reorder((items) => items.reverse());
      case "sort":
        return (compare?: Compare) => this.#reorder((items) => this.#sort(items, compare));
    }
    return undefined;
  }

  #valueOf(item: Item): unknown {
    if (typeof item !== "number") return item.value;
    const node = this.#nodes[item];
    if (typeof node !== "object" || !node) return node;
    if (!this.#children.has(item)) {
      this.#children.set(item, this.session.open(node, [...this.path, item]));
    }
    return this.#children.get(item)!.value;
  }

  #assign(key: string | symbol, value: unknown): true {
    this.session.willChange();
    const window = this.#window;
    const index = toIndex(key === "length" ? Number(value) : String(key));
    if (index === undefined || index > maximumSize) throw this.#malformed();
    const holes = new Array<Item>(Math.max(0, index - window.length)).fill(hole);
    if (holes.length > 0) window.splice(window.length, 0, holes);
    if (key === "length") {
      if (index < window.length) this.#splice(index, window.length - index, []);
    } else if (index === window.length) {
      window.splice(index, 0, [{ value }]);
    } else {
      const previous = window.at(index);
      const replaces = typeof previous === "number" ? previous : previous.replaces;
      window.splice(index, 1, [{ value, replaces }]);
    }
    return true;
  }

  #malformed(): ValueError {
    return new ValueError(this.path, "it is an array with holes or named properties.");
  }

  #splice(index: number, count: number, items: readonly Item[]): Item[] {
    this.session.willChange();
    this.#isRearranged = true;
    return this.#window.splice(index, count, items);
  }

  #spliceValues(from: unknown, deleteCount: unknown, values: unknown[] = []): unknown[] {
    const { length } = this.#window;
    const whole = (number: unknown) => Math.trunc(Number(number)) || 0;
    const start =
      whole(from) < 0 ? Math.max(0, length + whole(from)) : Math.min(whole(from), length);
    const count = Math.max(0, Math.min(whole(deleteCount), length - start));
    const placed = values.map((value) => ({ value }));
    return this.#splice(start, count, placed).map((item) => this.#valueOf(item));
  }

  #reorder(arrange: (items: Item[]) => Item[]): object {
    const window = this.#window;
    const items = Array.from({ length: window.length }, (_, index) => window.at(index));
    this.#splice(0, items.length, arrange(items));
    return this.value;
  }

  #sort(items: Item[], compare: Compare = compareAsText): Item[] {
    const pairs = items.map((item) => ({ item, value: this.#valueOf(item) }));
    const defined = pairs.filter(({ value }) => value !== undefined);
    defined.sort((left, right) => compare(left.value, right.value));
    return [...defined, ...pairs.filter(({ value }) => value === undefined)].map(
      ({ item }) => item,
    );
  }

  plan(plan: Plan): void {
    const { start, end, items } = this.#window;
    if (items.includes(hole)) throw this.#malformed();
    for (const [index, child] of this.#children) {
      if (index < start || index >= end) child.plan(plan);
    }
    if (end > start || items.length > 0)
      this.#planPart(plan, start, end, items, this.#isRearranged);
  }

  /** As in `list = list.filter(…)`, where the new array holds this one's items. */
  override planReplacement(plan: Plan, value: unknown): void {
    const isOrdinary =
      Array.isArray(value) &&
      Object.getPrototypeOf(value) === Array.prototype &&
      Object.keys(value).every((key, index) => key === `${index}`) &&
      Object.keys(value).length === value.length;
    if (!isOrdinary) return super.planReplacement(plan, value);
    const items = Array.from(value as unknown[], (item) => ({ value: item }));
    this.#planPart(plan, 0, this.#nodes.length, items, false);
  }

  /** Plans for `items` to take the place of the source's from `start` to `end`. */
  #planPart(plan: Plan, start: number, end: number, items: Item[], isRearranged: boolean): void {
    const taken = new Set<number>();
    const claim = (index: number | undefined) => {
      if (index === undefined || index < start || index >= end || taken.has(index))
        return undefined;
      taken.add(index);
      return index - start;
    };
    const encoded: Json[] = [];
    const after = (index: number) => {
      encoded[index] ??= this.session.encode(this.#valueOf(items[index]!), [
        ...this.path,
        start + index,
      ]);
      return encoded[index];
    };
    const before = (index: number) => toJson(this.#nodes[start + index]!);

    // An item that is in two places is itself where it was left alone, and a copy in the other.
    const sources: Sources = items.map((item) =>
      claim(typeof item === "number" ? item : undefined),
    );
    items.forEach((item, index) => {
      if (typeof item !== "number") sources[index] = claim(this.#originOf(item.value));
    });
    for (const index of taken) this.#children.get(index)?.plan(plan);

    // Assigning a number or text sets it there, whether or not the same one is elsewhere.
    items.forEach((item, index) => {
      if (isRearranged || typeof item === "number" || sources[index] !== undefined) return;
      const source = Object(item.value) === item.value ? undefined : claim(item.replaces);
      sources[index] = source;
      if (source === undefined) return;
      planDifference(plan, [...this.path, start + source], before(source), after(index));
    });
    planItems(plan, this.path, start, sources, {
      countBefore: end - start,
      before,
      after,
      isRearranged,
    });
  }

  /** The index in the source of an item that this draft handed out. */
  #originOf(value: unknown): number | undefined {
    const draft = this.session.draftOf(value);
    const index = draft?.path.at(-1) as number;
    return draft && this.#children.get(index) === draft ? index : undefined;
  }
}

function compareAsText(left: unknown, right: unknown): number {
  const leftText = String(left);
  const rightText = String(right);
  return leftText < rightText ? -1 : Number(leftText > rightText);
}
