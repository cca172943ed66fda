import type { Json } from "@daybook/core";
import {
  Branch,
  opaqueDepth,
  isSameJson,
  ListBranch,
  opaqueError,
  viewOf,
  type KeyedBranch,
  type Superjson,
  type Tree,
} from "@daybook/replica/internal";
import type { Subscriptions } from "../events/subscriptions.js";
import { KeyedMatches, ListMatches, type Matches, type Row } from "./matches.js";
import { checkQuery, type SelectQuery } from "./query.js";

/** The `[key, value]` pairs that a query selects. */
export type Selected<Key = unknown, Value = unknown> = readonly (readonly [Key, Value])[];

/** A filtered, sorted page of a container. It needs no closing: see `LoggedDict#select`. */
export interface DictSelection<Key = unknown, Value = unknown> {
  /** The same array until it changes. */
  readonly get: () => Selected<Key, Value>;
  /** How many match, whatever the `offset` and `limit`. */
  readonly count: () => number;
  /**
   * Calls `listener` after each change to the page, and to the count once `count` has been called.
   * Returns how to stop.
   */
  readonly subscribe: (
    listener: (selected: Selected<Key, Value>, previous: Selected<Key, Value>) => void,
  ) => () => void;
}

interface Source {
  readonly tree: Tree;
  readonly superjson?: Superjson;
}

/** One pair of the page, with what it was made from. */
interface Shown {
  readonly segment: Json;
  readonly json: Json;
  readonly pair: readonly [unknown, unknown];
}

/**
 * Catches up with its container's journal when it is read. The dict holds it only through its
 * subscribers, so one that is dropped is collected.
 */
export class Selection implements DictSelection {
  readonly #source: Source;
  readonly #subscriptions: Subscriptions;
  readonly #path: Json[];
  readonly #query: SelectQuery;
  #container: Branch | undefined;
  #matches: Matches | undefined;
  #shown: readonly Shown[] = [];
  #selected: Selected = Object.freeze([]);
  /** A view that shows only the page must not be woken by matches outside it. */
  #isCounted = false;

  constructor(source: Source, subscriptions: Subscriptions, path: Json[], query: SelectQuery = {}) {
    checkQuery(query);
    this.#source = source;
    this.#subscriptions = subscriptions;
    this.#path = path;
    this.#query = { ...query };
  }

  // These three are bound, so that they can be passed to useSyncExternalStore as they are.
  readonly get = (): Selected => {
    const container = this.#openContainer();
    let matches = container === this.#container ? this.#matches : undefined;
    // If one of the query's functions throws, the next call starts again.
    this.#matches = undefined;
    const outcome = matches?.catchUp() ?? "lost";
    if (outcome === "lost") matches = container && this.#scan(container);
    if (outcome !== "same") this.#show(matches?.page() ?? []);
    this.#container = container;
    this.#matches = matches;
    return this.#selected;
  };

  readonly count = (): number => {
    this.#isCounted = true;
    this.get();
    return this.#count;
  };

  readonly subscribe = (listener: (selected: Selected, previous: Selected) => void) => {
    if (typeof listener !== "function") throw new TypeError("subscribe takes a function.");
    let selected = this.get();
    let count = this.#count;
    return this.#subscriptions.add(this.#path, () => {
      const [previous, previousCount] = [selected, count];
      selected = this.get();
      count = this.#count;
      if (selected !== previous || (this.#isCounted && count !== previousCount)) {
        listener(selected, previous);
      }
    });
  };

  /** As of the last `get`. */
  get #count(): number {
    return this.#matches?.count ?? 0;
  }

  /** Only an open container keeps a journal. Undefined if there is no container at the path. */
  #openContainer(): Branch | undefined {
    const { tree } = this.#source;
    const path = this.#path;
    if (path.length === 0) return tree.root;
    const node = tree.find(path);
    if (node instanceof Branch) return node;
    if (opaqueDepth(tree, [...path, null]) >= 0) throw opaqueError(path);
    if (node === undefined) return undefined;
    const { branch, key } = tree.walk(path);
    return branch.open(key);
  }

  #scan(container: Branch): Matches {
    const { superjson } = this.#source;
    return container instanceof ListBranch
      ? new ListMatches(container, this.#query, superjson)
      : new KeyedMatches(container as KeyedBranch, this.#query, superjson);
  }

  #show(rows: readonly Row[]): void {
    const previous = this.#shown;
    const shows = (shown: Shown | undefined, { segment, json }: Row) =>
      !!shown && isSameJson(shown.segment, segment) && isSameJson(shown.json, json);
    if (rows.length === previous.length && rows.every((row, at) => shows(previous[at], row)))
      return;

    const { superjson } = this.#source;
    const byKey = new Map(previous.map((shown) => [shown.segment, shown]));
    this.#shown = rows.map((row) => {
      const { segment, json } = row;
      const kept = byKey.get(segment);
      if (shows(kept, row)) return kept!;
      const pair = Object.freeze([viewOf(segment, superjson), viewOf(json, superjson)] as const);
      return { segment, json, pair };
    });
    this.#selected = Object.freeze(this.#shown.map(({ pair }) => pair));
  }
}
