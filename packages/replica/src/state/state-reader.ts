import type { Json } from "@daybook/core";
import { absent, readValue } from "./read.js";
import { Tree } from "./tree.js";

/** Reads one state by encoded paths, for the command. It can change nothing. */
export class StateReader {
  readonly #tree: Tree;

  constructor(state: Json) {
    this.#tree = new Tree({ value: state });
  }

  /** As it is stored. A part of a value with a cycle has no stored form of its own. */
  stored(path: readonly Json[]): Json | undefined {
    return this.#tree.read(path);
  }

  /** As a program sees it, or `absent`. */
  value(path: readonly Json[]): unknown {
    return readValue(this.#tree, path);
  }

  has(path: readonly Json[]): boolean {
    return this.#tree.find(path) !== undefined || this.value(path) !== absent;
  }
}
