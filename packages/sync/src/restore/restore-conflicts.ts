// Another device may have restored this copy's writes first, and met a conflict or a rejection.
import { replayHistory, type DictLog } from "@daybook/dict/internal";
import { entryId, isRestoredWriter, originalWriter, parseEntryId } from "@daybook/replica/internal";
import { restoredWriter, type Entry, type SettledState } from "@daybook/replica/internal";
import { restored } from "./lost-entries.js";
import type { ServerCopy } from "./server-copy.js";

/** What has failed: the ids of entries that took effect in the copy, and parts of others' results. */
function findFailed(server: ServerCopy, copy: SettledState, areRejected: boolean) {
  const failureInCopy = copy.failureFinder();
  const ids = server.settled.outcomes.flatMap(([id, , isRejected]) => {
    const { writer, number } = parseEntryId(id);
    if (!isRestoredWriter(writer) || isRejected !== areRejected) return [];
    const original = { writer: originalWriter(writer), number };
    return copy.writers.holds(original) && !failureInCopy(original) ? id : [];
  });
  const results = server.entries.flatMap(({ entry, hasFailed }) => {
    const isResult = entry.merges && !isRestoredWriter(entry.writer) && !copy.writers.holds(entry);
    return hasFailed && isResult && (entry.rejected !== undefined) === areRejected ? entry : [];
  });
  return { ids: new Set(ids), results, isEmpty: ids.length + results.length === 0 };
}

/** Whether the server has rejected a restore of what may be this copy's, which another user may be allowed. */
export function hasRefusedRestore(server: ServerCopy, copy: SettledState): boolean {
  return !findFailed(server, copy, true).isEmpty;
}

/**
 * The conflicts in the server's log that stand for writes of this copy. Where its history no longer
 * says who wrote what, all count. If it has `merged` results, it has met theirs itself.
 */
export async function readRestoreConflicts(log: DictLog, server: ServerCopy, merged: Entry[] = []) {
  const { ids, results, isEmpty } = findFailed(server, log.replica.settled, false);
  if (isEmpty) return [];
  const found = server.entries.filter(({ entry }) => ids.has(entryId(entry)));
  const conflicts = new Map<string, Entry>(found.map(({ entry }) => [entryId(entry), entry]));
  const foreignWriters = new Set<string>();
  await replayHistory(log, (replica) => ({
    settling(next) {
      if ("writer" in next && !replica.link?.seen.has(next.writer)) foreignWriters.add(next.writer);
    },
    settled(applied) {
      const id = entryId({ ...applied.entry, writer: restoredWriter(applied.entry.writer) });
      if (foreignWriters.has(applied.entry.writer)) conflicts.delete(id);
      // The server may have compacted its own form away.
      else if (ids.has(id) && !conflicts.has(id)) conflicts.set(id, restored(applied));
    },
  }));
  const hasPartInResults = [...log.replica.settled.writers.numbers.keys()].some(
    (writer) => !foreignWriters.has(writer) && server.settled.lastNumber(restoredWriter(writer)),
  );
  const hasResults = merged.some(({ ops }) => ops.length > 0);
  const own = [...conflicts.values(), ...(hasPartInResults && !hasResults ? results : [])];
  // The user who pushed them has no claim on this copy.
  return own.map((entry) => ({ ...entry, user: undefined }));
}
