// An operation of an older version, and the same operation on the migrated state.
import type { Json } from "@daybook/core";
import {
  anyValue,
  applyOperation,
  guarded,
  hashText,
  identityOf,
  ListBranch,
  undoesMove,
  type Change,
  type Operation,
  type Tree,
} from "@daybook/replica/internal";
import { nameAfter } from "./item-names.js";
import { follow, indexIn, routeTo, segmentOf, type Route, type Segment } from "./route.js";

export interface Step {
  readonly operation: Operation;
  readonly route: Route;
  /** What it found there, unless that is an object. */
  readonly found?: Json;
  /** The items that it names in the array there, by their old ids. */
  readonly named: ReadonlyMap<number | undefined, Segment>;
  /** The identities of the values that it adds, and of those that it removes. */
  readonly added: readonly (string | undefined)[];
  readonly removed: readonly (string | undefined)[];
  /** The id of its entry. */
  readonly owner: string;
  /** It applies only where it finds what it replaces or removes. */
  readonly isGuarded: boolean;
  /** Its route has changed, and with it what makes it fail once its record is gone. */
  readonly isRelocated?: boolean;
}

export interface Written {
  /** The operation itself is the last, after any guard. */
  readonly operations: readonly Operation[];
  readonly change: Change | undefined;
}

/** Call on the older state, just before the operation is applied. */
export function recordStep(tree: Tree, operation: Operation, owner: string): Step {
  const { op, value, ids, item, after, removes = [], expect, from = 0, start = from } = operation;
  const reached = tree.locate(operation).path;
  const path = [...reached, ...operation.path.slice(reached.length)];
  const list = tree.listAt(operation);
  const named = new Map<number | undefined, Segment>();
  [item, ...removes, after].forEach((id, offset) => {
    const index = list?.find(id, start + Math.max(0, offset - 1)) ?? -1;
    if (index !== -1) named.set(id, segmentOf(list, index));
  });
  const node = tree.find(path);
  const route = routeTo(tree, path);
  const removed = op === "delete" ? route.slice(-1) : removes.map((id) => named.get(id)!);
  return {
    operation,
    route,
    removed: removed.map(({ identity }) => identity),
    found: typeof node === "object" ? undefined : node,
    named,
    added: (op === "splice" && ids ? (value as Json[]) : [value]).map(identityOf),
    owner,
    isGuarded: expect !== undefined,
  };
}

/** Applies a step to the migrated state, and says where. Undefined if it does not apply. */
export function replayStep(tree: Tree, step: Step): (Written & { route: Route }) | undefined {
  const { operation, found } = step;
  const place = follow(tree, step.route);
  // Whether an item has been moved since is known only by its old neighbours.
  if (!place || undoesMove(operation)) return undefined;
  const { path, branch } = place;
  if (found !== undefined && tree.find(path) !== found) return undefined;
  const names = branch instanceof ListBranch ? namesIn(branch, step) : undefined;
  try {
    const route = routeTo(tree, path);
    return { route, ...write(tree, { ...operation, ...names, path, lists: undefined }, step) };
  } catch {
    return undefined;
  }
}

function namesIn(list: ListBranch, { operation, named, added }: Step): Partial<Operation> {
  const nameOf = (oldId: number | undefined) =>
    named.has(oldId) ? list.idAt(indexIn(list, named.get(oldId)!)) : undefined;
  // No item has the id 0, so a step that removes one that the migration left out does not apply.
  const removes = operation.removes?.map((oldId) => nameOf(oldId) ?? 0);
  const taken = new Set<number>();
  const ids = operation.ids?.map((oldId, offset) => {
    const name = added[offset] && hashText(added[offset]);
    if (!name || taken.has(name)) return nameAfter(oldId);
    taken.add(name);
    return list.find(name, 0) === -1 || removes?.includes(name) ? name : nameAfter(oldId);
  });
  return { ids, removes, item: nameOf(operation.item), after: nameOf(operation.after) };
}

/** Applies an operation whose path goes by indexes, and returns it as the log will hold it. */
export function write(
  tree: Tree,
  given: Operation,
  how: Pick<Step, "isGuarded" | "isRelocated">,
): Written {
  const { op, removes } = given;
  const { items, path: reached } = tree.walk(given.path);
  const isGuarded = how.isGuarded && (op === "set" || op === "delete" || !!removes?.length);
  const operation = { ...given, items, expect: isGuarded ? undefined : given.expect };
  const change = applyOperation(tree, operation);
  const operations = isGuarded ? guarded(operation, change) : [operation];
  const path = reached.slice(0, -1);
  if (how.isRelocated && path.length > 0 && (op === "ensure" || (op === "set" && !isGuarded))) {
    operations.unshift({ op: "ensure", path, items: tree.walk(path).items, expect: anyValue });
  }
  return { operations, change };
}
