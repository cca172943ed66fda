// Another device may have restored this copy's writes first, and met a conflict.
import { replayHistory, type DictLog } from "@daybook/dict/internal";
import { entryId, restoredWriter, type Entry } from "@daybook/replica/internal";
import { restored } from "./lost-entries.js";
import type { ServerCopy } from "./server-copy.js";

/**
 * The conflicts in the server's log that stand for writes of this copy. Where its history no longer
 * says who wrote what, all count. `hasMergedByResult`: it has met a difference's conflicts itself.
 */
export async function readRestoreConflicts(
  log: DictLog,
  server: ServerCopy,
  hasMergedByResult: boolean,
): Promise<Entry[]> {
  const { settled } = log.replica;
  const ids = new Set(server.failedRestores(settled, "conflict"));
  const results = hasMergedByResult ? [] : server.failedResults(settled, "conflict");
  if (ids.size === 0 && results.length === 0) return [];

  const conflicts = new Map(server.find(ids).map((entry) => [entryId(entry), entry]));
  const foreignWriters = new Set<string>();
  await replayHistory(log, (replica) => ({
    settling(next) {
      if ("writer" in next && !replica.link?.seen.has(next.writer)) foreignWriters.add(next.writer);
    },
    settled(applied) {
      const { writer, number } = applied.entry;
      const id = entryId({ writer: restoredWriter(writer), number });
      if (foreignWriters.has(writer)) conflicts.delete(id);
      // The server may have compacted its own form away.
      else if (ids.has(id) && !conflicts.has(id)) conflicts.set(id, restored(applied));
    },
  }));
  const isOwnAndRestored = (writer: string) =>
    !foreignWriters.has(writer) && server.settled.lastNumber(restoredWriter(writer)) > 0;
  const hasPartInResults = [...settled.writers.numbers.keys()].some(isOwnAndRestored);
  const found = [...conflicts.values(), ...(hasPartInResults ? results : [])];
  // The user who pushed them has no claim on this copy.
  return found.map((entry) => ({ ...entry, user: undefined }));
}
