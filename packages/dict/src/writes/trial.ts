// How a server asks what entries would do, without holding the tree or its changes.
import {
  absent,
  applyRevisable,
  decodeValue,
  encodePath,
  findDoubling,
  isGuard,
  ListMove,
  readValue,
  reapply,
  revert,
  shiftPaths,
  Tree,
  unapplied,
  type Applied,
  type Changes,
  type Entry,
  type Path,
  type Replica,
} from "@daybook/replica/internal";
import { describeEntry, type DictEntry, type DictOperation } from "../history/describe.js";
import { checkChanges, type DictSchema } from "../schema/check.js";

export interface TriedOperation extends DictOperation {
  /** `path` is where it leads after the entry, and this before it. Absent for a new array item. */
  readonly previousPath?: readonly unknown[];
}

export interface TriedDictEntry extends DictEntry {
  readonly operations: readonly TriedOperation[];
}

/** An entry on trial. It can be asked only while the judge runs. */
export interface TriedEntry {
  /** As it is to be stored. An undo that would overwrite a later move is revised to be a conflict. */
  readonly entry: Entry;
  /** Why it does not apply, in which case it would be stored and skipped. */
  readonly failure: string | undefined;
  /** The app's version of the state, with the entry applied. */
  readonly version: number;
  /** With each array index as it was applied. That of a removed item is the one that it had. */
  describe(): TriedDictEntry;
  /** The value at a path with the entry applied, and without it. Undefined if there is none. */
  readonly get: (path: Path) => unknown;
  readonly before: (path: Path) => unknown;
  /** Throws a `ValueError` if the entry adds a problem by this schema. */
  check(schema: DictSchema): void;
}

/** Tries an entry. It stays for the next ones to build on, unless `judge` gives a reason against it. */
export type Attempt = (
  entry: Entry,
  judge: (tried: TriedEntry) => string | undefined,
  /** If it throws, the entry is taken back and the error goes on to the caller. */
  beforeOperation?: () => void,
) => string | undefined;

/** Runs `work`, which may try entries one on top of another, and leaves the replica as it was. */
export function tryEntries<Result>({ tree }: Replica, work: (attempt: Attempt) => Result): Result {
  const standing: Applied[] = [];
  try {
    return work((entry, judge, beforeOperation) => {
      const applied = unapplied(entry);
      applyUnlessStopped(tree, applied, beforeOperation);
      standing.push(applied);
      const reason = judge(present(tree, applied));
      if (reason !== undefined) revert(standing.pop()!.changes);
      return reason;
    });
  } finally {
    for (const { changes } of standing.reverse()) revert(changes);
  }
}

/** Whether an entry would put back an item that its array has already. */
export function wouldDoubleItem({ tree }: Replica, { ops }: Entry): boolean {
  return findDoubling(ops, tree) !== -1;
}

function applyUnlessStopped(tree: Tree, applied: Applied, beforeOperation?: () => void): void {
  const stops: unknown[] = [];
  applyRevisable(tree, applied, () => {
    try {
      beforeOperation?.();
    } catch (error) {
      stops.push(error);
      throw error;
    }
  });
  if (stops.length > 0) throw stops[0];
}

/** Once `before` has taken so many changes back, a copy of the earlier state costs less. */
const mostReverted = 20_000;

/** The entry must be the last on the tree whenever the result is asked. */
export function present(tree: Tree, { entry, changes, failure }: Applied): TriedEntry {
  let reverted = 0;
  let earlier: Tree | undefined;
  return {
    entry,
    failure,
    version: tree.version,
    get: (path) => valueAt(tree, path),
    before(path) {
      if (earlier) return valueAt(earlier, path);
      revert(changes);
      try {
        reverted += changes.length;
        if (reverted > mostReverted) earlier = new Tree({ value: tree.read([])! });
        return valueAt(tree, path);
      } finally {
        reapply(changes);
      }
    },
    check: (schema) => checkChanges(schema, tree, changes),
    describe: () => describeAsApplied(tree, entry, changes),
  };
}

function valueAt(tree: Tree, path: Path): unknown {
  const value = readValue(tree, encodePath(path));
  return value === absent ? undefined : value;
}

function describeAsApplied(tree: Tree, entry: Entry, changes: Changes): TriedDictEntry {
  const described = describeEntry(entry);
  if (changes.length === 0) return described;
  // The changes are made again one by one, to see where each operation found its items.
  revert(changes);
  const places = entry.ops.map((operation, index) => {
    const place = operation.items && tree.locate(operation);
    changes[index]?.apply();
    return place;
  });
  const reachedBefore = shiftPaths(places, changes, "before");
  const reachedAfter = shiftPaths(places, changes, "after");
  const paths = entry.ops.flatMap((operation, index) => {
    if (isGuard(operation)) return [];
    const place = places[index];
    const [after, before, applied] = [reachedAfter[index], reachedBefore[index], place?.path].map(
      (reached) =>
        place ? reached && [...reached, ...operation.path.slice(reached.length)] : operation.path,
    );
    return [{ path: after ?? before ?? applied!, before, change: changes[index] }];
  });
  const operations = described.operations.map((operation, index) => {
    const { path, before, change } = paths[index]!;
    return {
      ...operation,
      path: decodeValue(path) as unknown[],
      ...(change instanceof ListMove && { from: change.from, to: change.to }),
      ...(before && { previousPath: decodeValue(before) as unknown[] }),
    };
  });
  return { ...described, operations };
}
