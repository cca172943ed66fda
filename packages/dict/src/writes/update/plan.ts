import type { Json } from "@daybook/core";
import {
  fingerprint,
  isSameJson,
  toJson,
  type Operation,
  type TreeNode,
} from "@daybook/replica/internal";
import type { Author } from "../author.js";
import { requirePath } from "../compose.js";
import { rearrange, type Rearrangement } from "./rearrange.js";
import { isContainer, kindOf } from "./stored.js";

export interface Step {
  readonly path: Json[];
  readonly write: () => void;
  /** Whether it only writes what is there already. */
  readonly isRepeat?: boolean;
  /** The steps that take its place, if there are any once the whole update is known. */
  readonly parts?: () => Step[] | undefined;
}

/**
 * The operations of one update. They are gathered first, since working them out reads the tree that
 * they change, and since what one must guard depends on the others: whatever is removed may have
 * been inserted elsewhere, where another device's edit of it would not follow.
 */
export class Plan {
  readonly #steps: Step[] = [];
  readonly #required = new Set<string>();
  /** How many values its entry writes, and how many of those are containers. */
  #values: number;
  #containers = 0;

  constructor(
    private readonly author: Author,
    /** The first `depth` keys of its paths lead to a value that it must never create. */
    private readonly depth: number,
    /** Whether its entry may hold other writes, which could insert what it removes. */
    isShared: boolean,
  ) {
    this.#values = Number(isShared);
  }

  /** Its final steps. An update that leaves everything as it was has none. */
  finish(): Step[] {
    const resolve = (step: Step): Step[] => step.parts?.()?.flatMap(resolve) ?? [step];
    const steps = this.#steps.flatMap(resolve);
    return steps.every(({ isRepeat }) => isRepeat) ? [] : steps;
  }

  /** `wasRead` says that the value may have been made from what the function found there. */
  set(path: Json[], before: TreeNode | undefined, value: Json, wasRead = false): void {
    this.#count(value);
    const isGuarded = () =>
      (wasRead && isContainer(value)) || (isContainer(before) && this.#values > 1);
    const isRepeat = before !== undefined && isSameJson(toJson(before), value);
    this.#steps.push({ path, isRepeat, write: () => this.#write("set", path, value, isGuarded()) });
  }

  /**
   * An object without an id over another is written as the fields that differ. If the update puts a
   * container anywhere else, that may be the old one, and so this one is written as a new one.
   */
  overwrite(path: Json[], value: Json, planFields: () => void): void {
    const [start, containersBefore] = [this.#steps.length, this.#containers];
    planFields();
    const fields = this.#steps.splice(start);
    const inside = this.#containers - containersBefore;
    const parts = () => (this.#containers > inside ? undefined : fields);
    this.#steps.push({ path, parts, write: () => this.#write("set", path, value, true) });
  }

  /** A push or a pop is of a Set's member. */
  add(op: "ensure" | "delete" | "push" | "pop", path: Json[], value?: Json): void {
    if (op === "ensure" || op === "push") this.#count(value);
    const write = () => this.#write(op, path, value, op === "delete" && this.#values > 0);
    this.#steps.push({ path, write });
  }

  rearrange(path: Json[], change: Rearrangement): void {
    const { count, sources, inserted } = change;
    if (count === sources.length && sources.every((source, index) => source === index)) return;
    for (const value of inserted.values()) this.#count(value);
    this.#steps.push({ path, write: () => rearrange(this.author, path, change, this.#values > 0) });
  }

  #count(value: Json | undefined): void {
    this.#values++;
    if (isContainer(value)) this.#containers++;
  }

  #write(op: Operation["op"], path: Json[], value: Json | undefined, isGuarded: boolean): void {
    if (op === "set" || op === "ensure") this.#requireParent(path);
    const expect = isGuarded ? fingerprint(this.author.tree.read(path)) : undefined;
    this.author.write({ op, path, value, expect });
    if (op === "ensure") this.#required.add(JSON.stringify(path));
  }

  /** `set` creates its path, so alone it would bring back part of a record that someone deleted. */
  #requireParent(path: Json[]): void {
    const parent = path.slice(0, Math.max(this.depth, path.length - 1));
    const text = JSON.stringify(parent);
    // An operation names an array's item by its id, and so demands it anyway.
    const isItem = (at: Json[]) => kindOf(this.author.tree.find(at.slice(0, -1))) === "array";
    if (this.#required.has(text) || isItem(path) || isItem(parent)) return;
    this.#required.add(text);
    requirePath(this.author, parent);
  }
}
