// A server's reply, which alone settles the entries of a synced copy.
import { Tree } from "../../state/tree.js";
import { applyEntry, inversesOf, unapplied } from "../../entries/applied.js";
import { entryId, isEcho, type Entry, type PulledLine, type Summary } from "../../entries/lines.js";
import type { Link } from "../link.js";
import type { Parts } from "../parts.js";
import { holdsWrites } from "../pending.js";
import { asWriterSaw } from "../reversals.js";
import { mayHaveBeenRevised } from "../revise.js";
import { isRestoredWriter } from "../writers.js";
import { doubtAboutHiddenRestore, yieldToMarker, yieldToRestored } from "./rival-restores.js";
import { prepareSettled, replaceSettled, settle, wentAsSeen, withdraw } from "./settle.js";

export function takePulled(replica: Parts, line: PulledLine, link: Link): void {
  if (!link.isContinuedBy(line)) return;
  const { pending } = replica;
  const { logged } = pending;
  if (link.user === undefined || !holdsWrites(logged.values(), link.user)) link.user = line.user;
  if (line.author !== undefined) link.author = line.author ?? undefined;
  if (line.snapshot && line.snapshot.count > replica.settled.count) {
    takeSnapshot(replica, line.snapshot);
  }
  const oldestFirst = logged.values();
  for (const pulled of line.entries) {
    const last = replica.settled.lastNumber(pulled.writer);
    if (pulled.number <= last) continue;
    yieldToMarker(replica, pulled as Entry, last);
    const own = logged.get(entryId(pulled));
    // A repair has removed the entry that this refers to. The cursor stays, so it is pulled again.
    if (!own && !pulled.ops) return;
    const isSame = !!own && (!pulled.ops || isEcho(pulled as Entry, own.entry));
    // In the usual case the server confirms the oldest pending entry, and nothing has to move.
    // Once one is out of that order they are all lifted, and the iterator no longer matters.
    const staysPut = isSame && pulled.rejected === undefined && own === oldestFirst.next().value;
    if (!staysPut) pending.lift();
    logged.delete(entryId(pulled));
    if (own && (isSame || mayHaveBeenRevised(own.entry))) {
      own.entry = { ...pulled, ops: isSame ? own.entry.ops : pulled.ops! };
      settle(replica, own, true);
    } else {
      const reason = "The server holds another entry with its id.";
      if (own) withdraw(replica, own.entry, [reason, true]);
      settle(replica, unapplied(pulled as Entry), false);
    }
    yieldToRestored(replica, pulled as Entry);
  }
  link.followOldestWrite(logged.values());
  link.cursor = line.cursor;
  link.isBehind = !!line.isBehind;
}

function takeSnapshot(replica: Parts, snapshot: Summary): void {
  const { pending, settled: earlier } = replica;
  const next = prepareSettled(replica, snapshot);
  const { writers, reversals } = next;
  // What the pending entries do here is needed below.
  pending.lower(earlier);
  const covered = [...pending.logged.values()].filter(
    ({ entry }) =>
      entry.number <= writers.last(entry.writer) ||
      (!isRestoredWriter(entry.writer) && writers.isDouble(entry)),
  );
  const failureOf = next.failureFinder();
  if (next.version > earlier.version) {
    // The snapshot hides the state that was migrated. The nearest to it is what this copy has seen.
    const tree = new Tree(pending.captureBeneath(earlier.tree));
    for (const { entry } of covered) if (!failureOf(entry)) applyEntry(tree, unapplied(entry));
    replica.previousStates.keep(tree.capture(), next.time);
  }
  replaceSettled(replica, next);
  const isAsSeen = wentAsSeen(covered, earlier, next);
  for (const applied of covered) {
    const { entry } = applied;
    const failure = failureOf(entry) ?? doubtAboutHiddenRestore(replica, entry);
    const known = isAsSeen ? asWriterSaw : reversals.find(entryId(entry), earlier.count);
    const isConfirmed = entry.number <= writers.last(entry.writer);
    // After a restore, it may no longer lie on the state that its writer saw.
    const seen = isConfirmed && applied.failure === undefined ? inversesOf(applied) : null;
    withdraw(replica, entry, failure, known === asWriterSaw ? seen : known);
    if (isConfirmed) replica.link!.confirm(entry);
  }
}
