import type { Json } from "@daybook/core";
import { toJson, type TreeNode } from "@daybook/replica/internal";
import { planDifference } from "./difference.js";
import { Draft } from "./draft.js";
import type { Plan } from "./plan.js";

/** What the drafts of an object and of a Map share. Keys are those that a branch uses. */
export abstract class KeyedDraft extends Draft {
  readonly #children = new Map<string, Draft>();
  readonly #assigned = new Map<string, unknown>();
  /** Keys of the source. One that was then set again is also in `#assigned`. */
  readonly #removed = new Set<string>();

  protected abstract sourceChild(key: string): TreeNode | undefined;
  protected abstract sourceKeys(): string[];
  /** The key as a path has it. */
  protected abstract segmentOf(key: string): Json;

  /** The keys that were deleted and set again, where that is a change of order to be logged. */
  protected abstract findReordered(setAgain: readonly string[]): readonly string[];

  #isInPlace(key: string): boolean {
    return !this.#removed.has(key) && this.sourceChild(key) !== undefined;
  }

  protected has(key: string): boolean {
    return this.#assigned.has(key) || this.#isInPlace(key);
  }

  protected get(key: string): unknown {
    if (this.#assigned.has(key)) return this.#assigned.get(key);
    if (this.#removed.has(key)) return undefined;
    let child = this.#children.get(key);
    if (child) return child.value;
    const node = this.sourceChild(key);
    if (typeof node !== "object" || !node) return node;
    child = this.session.open(node, [...this.path, this.segmentOf(key)]);
    this.#children.set(key, child);
    return child.value;
  }

  protected set(key: string, value: unknown): void {
    this.session.willChange();
    this.#assigned.set(key, value);
  }

  protected delete(key: string): boolean {
    this.session.willChange();
    const wasThere = this.has(key);
    this.#assigned.delete(key);
    if (this.sourceChild(key) !== undefined) this.#removed.add(key);
    return wasThere;
  }

  protected keys(): string[] {
    return [...this.sourceKeys().filter((key) => !this.#removed.has(key)), ...this.#addedKeys()];
  }

  /** How many more keys it has than its source. */
  protected get growth(): number {
    return this.#addedKeys().length - this.#removed.size;
  }

  #addedKeys(): string[] {
    return [...this.#assigned.keys()].filter((key) => !this.#isInPlace(key));
  }

  plan(plan: Plan): void {
    const pathOf = (key: string) => [...this.path, this.segmentOf(key)];
    const setAgain = [...this.#removed].filter((key) => this.#assigned.has(key));
    const reordered = new Set(this.findReordered(setAgain));
    for (const key of this.#removed) {
      if (reordered.has(key)) plan.takeOut(pathOf(key));
      else if (!this.#assigned.has(key)) plan.delete(pathOf(key));
    }
    for (const [key, child] of this.#children) {
      if (!this.#assigned.has(key) && !this.#removed.has(key)) child.plan(plan);
    }
    for (const [key, value] of this.#assigned) {
      const child = reordered.has(key) ? undefined : this.#children.get(key);
      if (child && Object.is(child.value, value)) child.plan(plan);
      else if (child) child.planReplacement(plan, value);
      else {
        const node = reordered.has(key) ? undefined : this.sourceChild(key);
        const path = pathOf(key);
        const before = node === undefined ? node : toJson(node);
        planDifference(plan, path, before, this.session.encode(value, path));
      }
    }
  }
}
