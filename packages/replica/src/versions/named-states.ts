import { versionOf } from "../entries/lines.js";
import type { Snapshot } from "../state/snapshot.js";
import { Tree } from "../state/tree.js";
import { fingerprint } from "../values/compare.js";
import type { App } from "./app.js";

/** Previous states in a later version's shape, with names for ids. Each costs a migration, once. */
export class NamedStates {
  readonly #app: App | undefined;
  #trees = new WeakMap<Snapshot, Tree>();
  #proposed: { readonly input: number; readonly result: Snapshot } | undefined;

  constructor(app: App | undefined) {
    this.#app = app;
  }

  /** Undefined if this app cannot make it. */
  get(previous: Snapshot, version: number): Tree | undefined {
    const known = this.#trees.get(previous);
    if (known?.version === version) return known;
    const { input, result } = this.#proposed ?? {};
    const isProposed =
      result && versionOf(result) === version && input === fingerprint(previous.value);
    try {
      const state = isProposed ? result : this.#app?.migrateNamed(previous, version);
      if (state) this.#trees.set(previous, new Tree(state));
      return state && this.#trees.get(previous);
    } catch {
      return undefined;
    }
  }

  /** Notes a result that may get stored. Another run would differ, if the migration adds the time. */
  propose(input: number, result: Snapshot): void {
    this.#proposed = { input, result };
  }

  clear(): void {
    this.#trees = new WeakMap();
    this.#proposed = undefined;
  }
}
