import type { Json } from "@daybook/core";
import {
  canonicalText,
  indexOf,
  PathError,
  viewOf,
  type TreeNode,
} from "@daybook/replica/internal";
import { keysThatStay } from "./difference.js";
import { collectionProxy, encodeMember } from "./collection-proxy.js";
import type { Session } from "./draft.js";
import { KeyedDraft } from "./keyed-draft.js";

type Visit = (value: unknown, key: unknown, map: unknown) => void;

/** The draft of a Map. As in a path, a key that is an object is found by its content. */
export class MapDraft extends KeyedDraft {
  readonly value: object;
  /** Each key that was set, encoded. */
  readonly #segments = new Map<string, Json>();

  constructor(session: Session, source: TreeNode, path: Json[]) {
    super(session, source, path);
    const methods: Record<PropertyKey, unknown> = {
      has: (key: unknown) => this.has(this.#keyFor(key)),
      get: (key: unknown) => this.get(this.#keyFor(key)),
      delete: (key: unknown) => this.delete(this.#keyFor(key)),
      set: (key: unknown, value: unknown) => this.#put(key, value),
      clear: () => this.keys().forEach((key) => this.delete(key)),
      keys: () => this.#each((key) => this.#decode(key)),
      values: () => this.#each((key) => this.get(key)),
      entries: () => this.#entries(),
      [Symbol.iterator]: () => this.#entries(),
      forEach: (visit: Visit, receiver?: unknown) => {
        for (const [key, value] of this.#entries()) visit.call(receiver, value, key, this.value);
      },
    };
    this.value = collectionProxy(Map, (name) =>
      name === "size" ? indexOf(this.source).size + this.growth : methods[name],
    );
  }

  #keyFor(key: unknown): string {
    return canonicalText(encodeMember(key, this.path, this.session.superjson));
  }

  #put(key: unknown, value: unknown): object {
    const segment = encodeMember(key, this.path, this.session.superjson);
    const text = canonicalText(segment);
    this.set(text, value);
    this.#segments.set(text, segment);
    return this.value;
  }

  #decode(key: string): unknown {
    return viewOf(this.segmentOf(key), this.session.superjson);
  }

  #entries(): Generator<[unknown, unknown]> {
    return this.#each((key) => [this.#decode(key), this.get(key)]);
  }

  *#each<Item>(itemOf: (key: string) => Item): Generator<Item> {
    if (indexOf(this.source).hasTwins) {
      throw new PathError(this.path, "this Map has equal keys, so it can only be replaced whole.");
    }
    for (const key of this.keys()) if (this.has(key)) yield itemOf(key);
  }

  protected sourceChild(key: string): TreeNode | undefined {
    return indexOf(this.source).get(key);
  }

  protected sourceKeys(): string[] {
    return indexOf(this.source).keys();
  }

  protected segmentOf(key: string): Json {
    const slot = indexOf(this.source).slots.get(key);
    return slot ? slot.mapKey : this.#segments.get(key)!;
  }

  protected findReordered(setAgain: readonly string[]): readonly string[] {
    if (setAgain.length === 0) return setAgain;
    const staying = keysThatStay(this.sourceKeys(), this.keys());
    return setAgain.filter((key) => !staying.has(key));
  }
}
