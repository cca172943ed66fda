// What a restored server has lost, as entries that put it back and overwrite nothing newer.
import { truncate } from "@daybook/core";
import { replayHistory, type DictLog } from "@daybook/dict/internal";
import {
  entryId,
  guarded,
  isMigration,
  parseEntryId,
  restoredWriter,
  versionField,
  type Applied,
  type Entry,
  type SettledState,
  type Writers,
} from "@daybook/replica/internal";

/** More than this are restored by their result, since they must fit in one line. */
const mostRestored = 100_000;

/**
 * The lost entries themselves, or undefined if this copy's history no longer has them all. An earlier
 * merge by result cannot be sent again either, since another device may restore what it stood for.
 */
export async function readLostEntries(log: DictLog, server: Writers): Promise<Entry[] | undefined> {
  let lost: Map<string, Entry> | undefined = new Map();
  await replayHistory(log, (replica) => ({
    replaced() {
      const covered = [...replica.settled.writers.numbers];
      const isHeld = covered.every(([writer, number]) => server.holds({ writer, number }));
      lost = isHeld ? new Map() : undefined;
    },
    settled(applied) {
      const { writer, number, merges } = applied.entry;
      if (!lost || server.holds(applied.entry) || replica.pending.find(writer, number)) return;
      const entry = restored(applied);
      // Where the log has it as first written and as restored, the later one is blank.
      if (!lost.has(entryId(entry))) lost.set(entryId(entry), entry);
      if (merges || lost.size > mostRestored) lost = undefined;
    },
  }));
  return lost && [...lost.values()];
}

/** A settled entry in the form that is sent again. */
export function restored({ entry, changes, failure }: Applied): Entry {
  const { number, time, version, user, isDefault } = entry;
  const writer = restoredWriter(entry.writer);
  const head = { writer, number, time, version, user };
  // Its writer may not have heard yet that it failed.
  if (failure !== undefined) {
    return { ...head, ops: [], rejected: shorten(failure) };
  }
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
  const time = Date.now();
  const version = versionField(server.version);
  const failed = local.outcomes.map(([id, reason]) => ({
    ...parseEntryId(id),
    rejected: shorten(reason),
  }));
  const last = [...local.writers.numbers].map(([writer, number]) => ({ writer, number }));
  const marks = new Map<string, Entry>();
  for (const mark of [...last, ...failed]) {
    if (server.writers.holds(mark)) continue;
    const writer = restoredWriter(mark.writer);
    marks.set(`${writer}:${mark.number}`, { ...mark, writer, time, version, ops: [] });
  }
  return [...marks.values()].sort((left, right) => left.number - right.number);
}

/** To the length that a server takes for a reason. */
function shorten(reason: string): string {
  return truncate(reason, 1000);
}
