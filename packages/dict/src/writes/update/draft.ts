// A draft is the changeable copy of one value. It reads through to the tree, and holds only what
// was changed in it and the drafts of the children that were looked at.
import type { Json } from "@daybook/core";
import {
  Branch,
  KeyedBranch,
  ListBranch,
  toJson,
  type Superjson,
  type TreeNode,
} from "@daybook/replica/internal";
import { planDifference } from "./difference.js";
import type { Plan } from "./plan.js";

/** What the drafts of one update share. */
export interface Session {
  readonly superjson: Superjson | undefined;
  /** The draft of an object or array in the tree. */
  open(node: TreeNode, path: Json[]): Draft;
  /** The draft that handed out this value, if any did. */
  draftOf(value: unknown): Draft | undefined;
  encode(value: unknown, path: readonly Json[]): Json;
  /** Call before each change. It throws once the update is over. */
  willChange(): void;
}

/** How many children, in all its open branches, a draft may copy in order to stay readable. */
const mostCopied = 1000;

export abstract class Draft {
  /** What the update's function sees. */
  abstract readonly value: unknown;
  #source: TreeNode | undefined;

  constructor(
    protected readonly session: Session,
    source: TreeNode,
    /** Where it was when the update began. */
    readonly path: Json[],
  ) {
    this.#source = source;
  }

  /** Plans the changes that were made to it. */
  abstract plan(plan: Plan): void;

  /** Plans for another value to take its place. */
  planReplacement(plan: Plan, value: unknown): void {
    planDifference(plan, this.path, toJson(this.source), this.session.encode(value, this.path));
  }

  protected get source(): TreeNode {
    if (this.#source !== undefined) return this.#source;
    throw new TypeError("This large copy was only for its update. Read the value with dict.get.");
  }

  /** Lets go of the tree, which is about to change. An item that was taken out can still be read. */
  detach(): void {
    const source = this.source;
    this.#source = countOpen(source, mostCopied) > mostCopied ? undefined : toJson(source);
  }
}

/** Counts the children of a node's open branches, and stops soon after `most`. */
function countOpen(node: TreeNode, most: number): number {
  if (!(node instanceof Branch)) return 0;
  let count = node.size;
  if (count > most) return count;
  const children =
    node instanceof ListBranch
      ? node.items
      : Array.from((node as KeyedBranch).slots.values(), (slot) => slot.node);
  for (const child of children) {
    count += countOpen(child, most - count);
    if (count > most) break;
  }
  return count;
}

/** Node prints a proxy's target and passes its traps by, unless the target has this method. */
export const inspect = /* @__PURE__ */ Symbol.for("nodejs.util.inspect.custom");

/** The traps that every draft's proxy has: it is of one type, and cannot be frozen. */
export function fixedTraps(prototype: object | null): ProxyHandler<object> {
  return {
    getPrototypeOf: () => prototype,
    setPrototypeOf: () => false,
    preventExtensions: () => false,
  };
}

export function fieldDescriptor(value: unknown): PropertyDescriptor {
  return { value, writable: true, enumerable: true, configurable: true };
}
