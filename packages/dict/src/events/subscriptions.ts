import type { Json } from "@daybook/core";
import { getOrInsert, keyText } from "@daybook/replica/internal";

/** Callbacks by path, in a trie, so that a write wakes only those on its way or below it. */
export class Subscriptions {
  readonly #here = new Set<() => void>();
  readonly #children = new Map<string, Subscriptions>();

  get isEmpty(): boolean {
    return this.#here.size + this.#children.size === 0;
  }

  /** Returns how to stop, which holds at once, even if the callback has been collected already. */
  add(path: readonly Json[], callback: () => void): () => void {
    if (path.length === 0) {
      const call = (): void => {
        if (this.#here.has(call)) callback();
      };
      this.#here.add(call);
      return () => void this.#here.delete(call);
    }
    const key = keyText(path[0]!);
    const child = getOrInsert(this.#children, key, () => new Subscriptions());
    const remove = child.add(path.slice(1), callback);
    return () => {
      remove();
      if (child.isEmpty && this.#children.get(key) === child) this.#children.delete(key);
    };
  }

  /** Adds to `found` each callback whose value a change at `path` may have altered. */
  collect(path: readonly Json[], found: Set<() => void>, depth = 0): void {
    for (const callback of this.#here) found.add(callback);
    if (depth < path.length)
      this.#children.get(keyText(path[depth]!))?.collect(path, found, depth + 1);
    else for (const child of this.#children.values()) child.collect(path, found, depth);
  }
}
