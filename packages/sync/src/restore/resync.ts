// Goes on with a server that was wiped or restored, from one side's state or from both.
import { defaultEntry, type ResyncMode, type SyncHost } from "@daybook/dict/internal";
import { divide, entryId, isGuard, isRestoredWriter, issue } from "@daybook/replica/internal";
import { keyText, syncedSize, SyncError, versionOf } from "@daybook/replica/internal";
import type { Entry, Replica } from "@daybook/replica/internal";
import { checkUser } from "../incoming.js";
import { entriesToKeep, restart, topLevelKeys } from "../restart.js";
import { asConflict, markLostEntries, readLostEntries } from "./lost-entries.js";
import { findStale } from "./lost-migration.js";
import { mergeByResult, mergeNoteOf } from "./merge-by-result.js";
import { hasRefusedRestore, readRestoreConflicts } from "./restore-conflicts.js";
import type { ServerCopy } from "./server-copy.js";

export async function resync(host: SyncHost, keep: ResyncMode, server: ServerCopy): Promise<void> {
  if (!["merge", "local", "server"].includes(keep)) {
    throw new TypeError('resync takes "merge", "local" or "server".');
  }
  const { log, isReadOnly } = host;
  if (isReadOnly && keep !== "server") {
    throw new TypeError('A read-only dict can only resync("server").');
  }
  await log.run(() => log.catchUp());
  if (keep === "merge") return merge(host, server);
  await server.pull();
  // The server's log goes in with the restart, so that the app never sees an empty dict.
  await restart(log, server.lines, (replica) => {
    checkMayResync(replica, server, keep);
    const pending = entriesToKeep(replica);
    if (keep === "server") return Promise.resolve(withoutMerge(pending));
    const { version } = replica.tree;
    const marks = markLostEntries(replica.settled, server.settled);
    // The state holds the other pending entries.
    const unseen = pending.filter((entry) => versionOf(entry) > version);
    return Promise.resolve([...marks, ...issue(overwriteState(replica), version), ...unseen]);
  });
}

async function merge({ log, speakFor }: SyncHost, server: ServerCopy): Promise<void> {
  // A copy moves on only when another tab has merged, and the download may then be behind it.
  const placeOf = ({ link }: Replica) => `${link?.restart} ${link?.cursor?.position}`;
  const began = placeOf(log.replica);
  const isSuperseded = () => placeOf(log.replica) !== began;
  await server.pull();
  /** `merged` and the conflicts are pending for a moment, so that this copy is told of those that failed. */
  const restartWith = (merged?: Entry[]) =>
    restart(log, server.lines, async (replica) => {
      if (isSuperseded()) return undefined;
      checkMayResync(replica, server, "merge");
      const lost = await readLostEntries(log, server);
      const isSpent = mergeNoteOf(replica) || hasRefusedRestore(server, replica.settled);
      const pending = entriesToKeep(replica);
      const { stale, isHidden, isHarmless } = findStale(
        [...(lost ?? []), ...pending],
        replica,
        server,
      );
      if (!merged && (!lost || isSpent || (stale.size > 0 && !isHidden))) return undefined;
      const conflicts = await readRestoreConflicts(log, server, merged);
      const restored = [...conflicts, ...(merged ?? []), ...(lost ?? [])];
      speakFor(restored);
      // A pending one may have been made blank, while the server still had it as first written.
      const ids = new Set(restored.map(entryId));
      const kept = pending.filter((entry) => !ids.has(entryId(entry)));
      // After a conflict, the server may have other items than those that the copy migrated.
      const isAsMigrated = isHarmless && !merged?.some(({ ops }) => ops.some(isGuard));
      const isDoubtful = (entry: Entry) => stale.has(entry) && !isAsMigrated;
      return [...restored, ...kept].map((entry) => (isDoubtful(entry) ? asConflict(entry) : entry));
    });
  // Another device may migrate past this app meanwhile, which `checkMayResync` then says.
  const mustStop = () => isSuperseded() || server.settled.version > log.replica.tree.version;
  if (!(await restartWith())) await restartWith(await mergeByResult(log, server, mustStop));
}

/** Gives up a merge that is under way. Its blanks go too, or they would mark the rest as restored. */
function withoutMerge(pending: Entry[]): Entry[] {
  const isMerging = pending.some(({ writer, ops }) => isRestoredWriter(writer) && ops.length > 0);
  return isMerging ? pending.filter(({ writer }) => !isRestoredWriter(writer)) : pending;
}

function checkMayResync(replica: Replica, server: ServerCopy, keep: ResyncMode): void {
  checkUser(replica, server.user);
  const { version } = replica.tree;
  const latest = Math.max(replica.settled.version, server.settled.version);
  if (keep === "server" || latest <= version) return;
  throw new SyncError(
    "outdated",
    `Upgrade the app before resync("${keep}"): the dict has been migrated past its version ${version}.`,
  );
}

function overwriteState({ tree, settled, pending }: Replica) {
  const written = pending.all().flatMap(({ entry }) => (entry.isDefault ? [] : entry.ops));
  const writtenKeys = new Set(written.map(({ path }) => keyText(path[0]!)));
  const isDefault = (key: string) => settled.defaults.has(key) && !writtenKeys.has(key);
  return topLevelKeys(tree).flatMap(([key, content]) => {
    if (isDefault(key)) return [defaultEntry(key, content.value)];
    const parts = divide([{ op: "set", path: [key], ...content }], syncedSize, tree.root);
    return parts.map((ops) => ({ ops }));
  });
}
