// The state that a copy and a restored server have in common: that of the server's log, with only
// the entries that the copy has too.
import { applyEntry, isGuard, isMigration, isRestoredWriter } from "@daybook/replica/internal";
import { Tree, unapplied, versionOf, type App, type Replica } from "@daybook/replica/internal";
import type { ServerCopy } from "./server-copy.js";

/** It ends the writer of a merge's result, which a snapshot then tells from a newer write's. */
export const mergeSuffix = "-merge";

export function migrated(tree: Tree, version: number, app: App): Tree {
  if (tree.version === version) return tree;
  return new Tree({ value: app.migrate(tree.read([])!, tree.version, version), version });
}

/**
 * Undefined if it cannot be known, and "overtaken" by a merge that stands for more than the copy has.
 * `local` is the copy's state in the server's version. `mergeId` begins the writers of its own results.
 */
export function findMergeBase(replica: Replica, local: Tree, server: ServerCopy, mergeId: string) {
  const { writers } = replica.settled;
  const isKnown = ([writer, number]: readonly [string, number]) =>
    writers.holds({ writer, number }) || writer.endsWith(mergeSuffix);
  if (server.snapshot?.writers.every(isKnown) === false) return undefined;
  const failureInCopy = replica.settled.failureFinder();
  let base = { tree: new Tree(server.snapshot?.state), sharesIds: true };
  // A merge is the result of the marked and the refused entries before it.
  let knowsMarked = true;
  for (const { entry, hasFailed } of server.entries) {
    const { writer, merges, rejected, ops } = entry;
    const isShared = writers.holds(entry);
    if (isRestoredWriter(writer) && (merges || rejected !== undefined)) knowsMarked &&= isShared;
    if (merges && !isShared && !knowsMarked && !writer.startsWith(mergeId)) return "overtaken";
    // A write that failed before the restore may apply when its writer sends it again.
    if (isShared ? !failureInCopy(entry) : merges && !hasFailed) {
      // A guard may have made a conflict of it here, but the copy has its effect.
      const applied = unapplied({ ...entry, ops: ops.filter((each) => !isGuard(each)) });
      applyEntry(base.tree, applied);
      if (applied.failure !== undefined && !hasFailed) return undefined;
    } else if (isMigration(entry) && !hasFailed) {
      try {
        base = { tree: migrated(base.tree, ops[0]!.version!, replica.app!), sharesIds: false };
      } catch {
        return undefined;
      }
    } else if (entry.isDefault && !hasFailed) {
      // A default is nobody's change, so the copy's value of that key may take its place.
      const isMissing = ops.some(({ path }) => local.find(path) === undefined);
      if (!isMissing || versionOf(entry) < local.version) applyEntry(base.tree, unapplied(entry));
    }
  }
  return base;
}
