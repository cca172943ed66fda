import type { Json } from "@daybook/core";
import { fingerprint, isSameJson, toJson, type TreeNode } from "@daybook/replica/internal";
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
  /** How many values it writes, and how many of those are containers. */
  #values = 0;
  #containers = 0;

  constructor(
    private readonly author: Author,
    /** The first `depth` keys of its paths lead to a value that it must never create. */
    private readonly depth: number,
    /** Whether its entry may hold other writes, which could insert what it removes. */
    private readonly isShared: boolean,
  ) {}

  /** Its final steps. An update that leaves everything as it was has none. */
  finish(): Step[] {
    const resolve = (step: Step): Step[] => step.parts?.()?.flatMap(resolve) ?? [step];
    const steps = this.#steps.flatMap(resolve);
    return steps.every(({ isRepeat }) => isRepeat) ? [] : steps;
  }

  /** `isDerived` says that the value may have been made from what the function found there. */
  set(path: Json[], before: TreeNode | undefined, value: Json, isDerived = false): void {
    this.#count([value]);
    const isGuarded = () =>
      (isDerived && isContainer(value)) ||
      (isContainer(before) && (this.isShared || this.#values > 1));
    const isRepeat = before !== undefined && isSameJson(toJson(before), value);
    this.#steps.push({ path, isRepeat, write: () => this.#set(path, value, isGuarded()) });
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
    this.#steps.push({ path, parts, write: () => this.#set(path, value, true) });
  }

  ensure(path: Json[], empty: Json): void {
    this.#count([empty]);
    this.#add(path, () => {
      this.#requireParent(path);
      this.author.write({ op: "ensure", path, value: empty });
      this.#required.add(JSON.stringify(path));
    });
  }

  delete(path: Json[]): void {
    this.#add(path, () => {
      const expect = this.#guardsRemovals ? this.#fingerprintAt(path) : undefined;
      this.author.write({ op: "delete", path, expect });
    });
  }

  addMember(path: Json[], value: Json, isRepeat = false): void {
    this.#count([value]);
    this.#steps.push({
      path,
      isRepeat,
      write: () => this.author.write({ op: "push", path, value }),
    });
  }

  removeMember(path: Json[], value: Json): void {
    this.#add(path, () => this.author.write({ op: "pop", path, value }));
  }

  rearrange(path: Json[], change: Rearrangement): void {
    const { count, sources, inserted } = change;
    if (count === sources.length && sources.every((source, index) => source === index)) return;
    this.#count(inserted.values());
    this.#add(path, () => rearrange(this.author, path, change, this.#guardsRemovals));
  }

  get #guardsRemovals(): boolean {
    return this.isShared || this.#values > 0;
  }

  #add(path: Json[], write: () => void): void {
    this.#steps.push({ path, write });
  }

  #count(values: Iterable<Json>): void {
    for (const value of values) {
      this.#values++;
      if (isContainer(value)) this.#containers++;
    }
  }

  #set(path: Json[], value: Json, isGuarded: boolean): void {
    this.#requireParent(path);
    const expect = isGuarded ? this.#fingerprintAt(path) : undefined;
    this.author.write({ op: "set", path, value, expect });
  }

  #fingerprintAt(path: Json[]): number {
    return fingerprint(this.author.tree.read(path));
  }

  /** `set` creates its path, so alone it would bring back part of a record that someone deleted. */
  #requireParent(path: Json[]): void {
    const parent = path.slice(0, Math.max(this.depth, path.length - 1));
    const text = JSON.stringify(parent);
    if (this.#required.has(text) || this.#isItem(path) || this.#isItem(parent)) return;
    this.#required.add(text);
    requirePath(this.author, parent);
  }

  /** An operation names an array's item by its id, and so demands it anyway. */
  #isItem(path: Json[]): boolean {
    return kindOf(this.author.tree.find(path.slice(0, -1))) === "array";
  }
}
