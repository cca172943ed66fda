// The ways in which an entry stops being pending. Every kind of line comes down to these.
import { VersionChange } from "../../state/changes.js";
import type { Inverse } from "../../state/inverse.js";
import { applyEntry, hasEffect, inversesOf, type Applied } from "../../entries/applied.js";
import { entryId, isMigration, type Entry, type Summary } from "../../entries/lines.js";
import type { Parts } from "../parts.js";
import { SettledState, type Failure } from "../settled.js";

/**
 * Gives an entry its final place. Either nothing lies on the settled state, because the pending
 * writes are lifted or there are none, or the entry was the oldest of them and stays put.
 */
export function settle(replica: Parts, applied: Applied, wasPending: boolean): void {
  const { settled, pending, link, observer } = replica;
  const { entry } = applied;
  if (pending.hasOverlay || isMigration(entry)) pending.lift();
  observer.settling?.(entry);
  if (entry.rejected !== undefined) {
    applied.failure = entry.rejected;
    // It may still hold what it did on a tree that a snapshot has replaced.
    applied.changes = [];
  } else if (!wasPending || !pending.isOnTree) {
    applyEntry(settled.tree, applied);
    if (applied.failure === undefined) observer.applied?.(applied);
  }
  settled.add(applied, replica.isServed);
  const [change] = applied.changes;
  if (change instanceof VersionChange && (pending.overlay || !replica.isServed)) {
    replica.previousStates.keep(change.offTree.capture(), settled.time, settled.version);
  }
  link?.confirm(entry);
  // Without a link, all that no server has put in the log is this copy's own.
  const isOurs = link ? wasPending : entry.commit === undefined;
  if (isOurs && applied.failure !== undefined) {
    fail(replica, entry, [applied.failure, entry.rejected !== undefined]);
  }
  if (wasPending) pending.finishUndosOf(entry, () => inversesOf(applied), settled.tree);
  observer.settled?.(applied);
}

export function fail(replica: Parts, entry: Entry, [reason, isRejected]: Failure): void {
  // An entry without operations only holds its number's place, so nothing is lost with it.
  if (entry.ops.length === 0) return;
  replica.failures.add(entry, reason, isRejected);
  replica.observer.failed?.(entry, reason, isRejected);
}

/** Drops a lifted entry that will never be settled here by itself. `inverses` take back its effect, if it had one. */
export function withdraw(
  replica: Parts,
  entry: Entry,
  failure: Failure | undefined,
  inverses: readonly Inverse[] | null = null,
): void {
  replica.pending.logged.delete(entryId(entry));
  if (failure) fail(replica, entry, failure);
  conclude(replica, entry, failure ? [] : inverses);
}

/** Tells those who may undo an entry what it has done, since it will not be replayed again. */
export function conclude(replica: Parts, entry: Entry, inverses: readonly Inverse[] | null): void {
  replica.pending.finishUndosOf(entry, () => inverses, replica.settled.tree);
  replica.observer.concluded?.(entry, inverses);
}

/** Whether the entries that a summary hides did what they do here: nothing came between, and none was refused. */
export function wentAsSeen(
  covered: readonly Applied[],
  earlier: SettledState,
  next: SettledState,
): boolean {
  const failureOf = next.failureFinder();
  return (
    next.count === earlier.count + covered.length &&
    covered.every((applied) => !failureOf(applied.entry) || !hasEffect(applied))
  );
}

/** Throws if the summary is damaged, before anything has changed. */
export function prepareSettled(replica: Parts, summary: Summary): SettledState {
  const next = new SettledState(summary);
  replica.observer.settling?.(summary);
  return next;
}

export function replaceSettled(replica: Parts, next: SettledState, isRestart = false): void {
  replica.settled = next;
  replica.pending.leaveTree();
  replica.observer.replaced?.(isRestart);
}
