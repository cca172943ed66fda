// What a restored server has lost, as entries that put it back and overwrite nothing newer.

import { replayHistory, type DictLog } from "@daybook/dict/internal";
import { changedGuard, entryId, guarded, isMigration, versionOf } from "@daybook/replica/internal";
import { parseEntryId, restoredWriter, versionField } from "@daybook/replica/internal";
import type { Applied, Entry, SettledState } from "@daybook/replica/internal";
import type { ServerCopy } from "./server-copy.js";

/** More than this are restored by their result, since they must fit in one line. */
const mostRestored = 100_000;
/** To the length that a server takes for a reason. */
const shorten = (reason: string) => reason.slice(0, 1000);

/**
 * The lost entries themselves, or undefined if this copy's history no longer has them all. An earlier
 * merge by result cannot be sent again either, since another device may restore what it stood for.
 */
export async function readLostEntries(log: DictLog, server: ServerCopy) {
  const { writers, version } = server.settled;
  const known = log.replica.settled.writers;
  const isContested = server.contested(known);
  const restorers = [...known.numbers.keys()].map(restoredWriter);
  const isPartlyRestored = restorers.some((writer) => writers.last(writer) > known.last(writer));
  let lost: Map<string, Entry> | undefined = new Map();
  await replayHistory(log, (replica) => ({
    replaced() {
      const covered = [...replica.settled.writers.numbers];
      const isHeld = covered.every(([writer, number]) => writers.holds({ writer, number }));
      lost = isHeld ? new Map() : undefined;
    },
    // Only a merge by result keeps the version. Without it, an older tab's next write would pass this one.
    concluded({ writer, number }) {
      const carried = log.replica.pending.find(writer, number);
      if (carried && versionOf(carried.entry) > version) lost = undefined;
    },
    settled(applied) {
      const { writer, number, merges } = applied.entry;
      if (!lost || writers.holds(applied.entry) || replica.pending.find(writer, number)) return;
      let entry = restored(applied);
      const contested = entry.ops.find(isContested);
      if (contested) entry = asConflict(entry, contested);
      // Where the log has it as first written and as restored, the later one is blank.
      if (!lost.has(entryId(entry))) lost.set(entryId(entry), entry);
      // It would be carried over from the state before the migration, which may lack that part.
      const isStranded = isPartlyRestored && versionOf(entry) < version;
      if (merges || isStranded || lost.size > mostRestored) lost = undefined;
    },
  }));
  return lost && [...lost.values()];
}

export function asConflict(entry: Entry, { path } = entry.ops[0]!): Entry {
  return { ...entry, ops: [changedGuard(path), ...entry.ops] };
}

/** A settled entry in the form that is sent again. */
export function restored({ entry, changes, failure }: Applied): Entry {
  const { number, time, version, user, isDefault } = entry;
  const writer = restoredWriter(entry.writer);
  const head = { writer, number, time, version, user };
  // Its writer may not have heard yet that it failed.
  if (failure !== undefined) return { ...head, ops: [], rejected: shorten(failure) };
  // The server's state may have gained writes since, so a migration is computed again.
  if (isMigration(entry)) return { ...head, ops: [] };
  const ops = entry.ops.flatMap((operation, index) => guarded(operation, changes[index]));
  return { ...head, ops, isDefault };
}

/**
 * Entries without operations, which tell the server and the other devices that the lost entries are
 * being restored by their result. Without them, one whose reply was lost would come again.
 */
export function markLostEntries(local: SettledState, server: SettledState): Entry[] {
  const blank = { time: Date.now(), version: versionField(server.version), ops: [], resumes: true };
  const marks = new Map<string, Entry>();
  function mark({ writer, number }: Pick<Entry, "writer" | "number">, rejected?: string) {
    const entry = { ...blank, writer: restoredWriter(writer), number, rejected };
    if (!server.writers.holds(entry)) marks.set(entryId(entry), entry);
  }
  for (const [writer, number] of local.writers.numbers) mark({ writer, number });
  for (const [id, reason] of local.outcomes) mark(parseEntryId(id), shorten(reason));
  return [...marks.values()].sort((left, right) => left.number - right.number);
}
