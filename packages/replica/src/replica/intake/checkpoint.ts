// A summary of this very log, in place of lines that another instance has compacted away.
import { inversesOf, unapplied, type Applied } from "../../entries/applied.js";
import { Failures } from "../failures.js";
import { isEntryList, versionOf, type Summary } from "../../entries/lines.js";
import { Link } from "../link.js";
import type { Parts } from "../parts.js";
import { PreviousStates } from "../../versions/previous-states.js";
import { lastLogged } from "./entry.js";
import { conclude, prepareSettled, replaceSettled, wentAsSeen } from "./settle.js";

export function takeCheckpoint(replica: Parts, summary: Summary): void {
  const { pending, settled: earlier } = replica;
  const before = [...pending.logged.values(), ...pending.unsaved];
  // Every part is read before any is replaced, so that a damaged summary changes nothing.
  const link = summary.link && new Link(summary.link);
  const failures = new Failures(summary.conflicts, summary.link?.rejected);
  const logged = summary.link?.pending ?? summary.held ?? [];
  if (!isEntryList(logged)) throw new Error("it has damaged entries");
  const heldNumbers = new Map(summary.held?.map(({ writer, number }) => [writer, number]));
  const previousStates = previousStatesAfter(replica, summary);
  const next = prepareSettled(replica, summary);

  replaceSettled(replica, next);
  Object.assign(replica, { link, failures, heldNumbers, previousStates });
  pending.logged.clear();
  for (const entry of logged) pending.addLogged(unapplied(entry), next.tree);
  const isSaved = ({ entry }: Applied) => entry.number <= lastLogged(replica, entry.writer);
  while (pending.oldestUnsaved && isSaved(pending.oldestUnsaved)) pending.shiftUnsaved();

  // One that is still pending, under a later version, has been carried over.
  const covered = before.filter(({ entry }) => {
    const found = pending.find(entry.writer, entry.number);
    return !found || versionOf(found.entry) !== versionOf(entry);
  });
  const failureOf = next.failureFinder();
  const isAsSeen = wentAsSeen(covered, earlier, next);
  for (const applied of covered) {
    const failure = failureOf(applied.entry);
    // The summary has it among the failures already, unless it was dismissed.
    if (failure) replica.observer.failed?.(applied.entry, ...failure);
    const isKnown = isAsSeen && versionOf(applied.entry) === next.version;
    const inverses = isKnown ? inversesOf(applied) : null;
    conclude(replica, applied.entry, failure ? [] : inverses);
  }
}

/** An open app that the summary leaves behind keeps its last state, even if the summary does not. */
function previousStatesAfter(
  { pending, settled, previousStates }: Parts,
  summary: Summary,
): PreviousStates {
  const next = new PreviousStates(summary.sidelines);
  const { overlay } = pending;
  if (!overlay || versionOf(summary.state) <= overlay.appVersion) return next;
  if (next.nearest(overlay.appVersion)) return next;
  const last = overlay.isOutdated
    ? previousStates.nearest(overlay.appVersion)
    : pending.captureBeneath(settled.tree);
  if (last) next.keep(last, summary.time);
  return next;
}
