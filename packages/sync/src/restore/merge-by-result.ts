// Puts back what a server lost when this copy no longer has the entries, or their ids are spent:
// another device has sent them, and the server has rejected them.
//
// A difference holds only for the log that it was worked out from. So it is pushed in turn, while the
// copy still has its own state, and is worked out again if another device's restore gets in first.
import type { DictLog } from "@daybook/dict/internal";
import { changedGuard, divide, entryId, isMergeNote, issue } from "@daybook/replica/internal";
import { isRestoredWriter, migrationOf, putsItemsBack, randomId } from "@daybook/replica/internal";
import { isMigration, syncedSize, Tree, type Entry, type Replica } from "@daybook/replica/internal";
import { topLevelKeys } from "../restart.js";
import { markLostEntries } from "./lost-entries.js";
import { findMergeBase, mergeSuffix, migrated } from "./merge-base.js";
import { mergeStates, type Edit } from "./merge-states.js";
import { hasRefusedRestore } from "./restore-conflicts.js";
import type { ServerCopy } from "./server-copy.js";

/** Set once a merge has begun, so that the server's marks may stand for one that was cut short. */
export function mergeNoteOf({ pending }: Replica): Entry | undefined {
  return pending.all().find(({ entry }) => isMergeNote(entry))?.entry;
}

/** Resolves with the marks and results that the server took, of which some may be conflicts. */
export async function mergeByResult(log: DictLog, server: ServerCopy, isSuperseded: () => boolean) {
  const { replica } = log;
  let taken: Entry[] = [];
  for (;;) {
    const entries = await log.run(async () => {
      await log.catchUp();
      while (!isSuperseded() && !mergeNoteOf(replica)) {
        const note = issue([{ ops: [], merges: true }], replica.settled.version);
        await log.appendLines(note, true);
      }
      return isSuperseded() ? [] : nextEntries(replica, server);
    });
    if (entries.some(isMigration)) {
      await server.push(entries);
      continue;
    }
    const left = new Set(await pushUntilStale(entries, replica, server));
    taken = taken.concat(entries.filter((entry) => !left.has(entry)));
    if (left.size === 0) return taken;
  }
}

/** Resolves with the entries that are left once all are stored, or they must be worked out again. */
async function pushUntilStale(entries: Entry[], { settled }: Replica, server: ServerCopy) {
  const ids = new Set(entries.map(entryId));
  const isRival = ({ entry }: { entry: Entry }) => {
    if (entry.merges) return !ids.has(entryId(entry));
    // No `expect` notices these. An undo may put back an item that the difference adds.
    if (entry.ops.some((each) => putsItemsBack(each) || /move|migrate/.test(each.op))) return true;
    return isRestoredWriter(entry.writer) || settled.writers.holds(entry);
  };
  let left = entries;
  while (left.length > 0) {
    const [{ snapshot }, heard] = [server, server.entries.length];
    await server.push(left);
    left = left.filter(({ writer, number }) => number > server.settled.lastNumber(writer));
    if (server.snapshot !== snapshot || server.entries.slice(heard).some(isRival)) break;
  }
  return left;
}

/** A migration that the server lost goes first, since the states are compared in the latest version. */
function nextEntries(replica: Replica, server: ServerCopy): Entry[] {
  const { settled, app } = replica;
  const { tree, version } = server.settled;
  if (version < settled.version) {
    return [migrationOf(tree.read([])!, version, migrated(tree, settled.version, app!).capture())];
  }
  const local = migrated(new Tree(replica.captureSettled()), version, app!);
  const marks = markLostEntries(settled, server.settled);
  const mergeId = mergeNoteOf(replica)!.writer;
  const base = findMergeBase(replica, local, server, mergeId);
  if (base === "overtaken" && marks.length === 0 && !hasRefusedRestore(server, settled)) return [];
  const writer = mergeId + randomId() + mergeSuffix;
  const toEntries = ({ operation, isConflict }: Edit) =>
    divide([operation], syncedSize, local.root)
      .map((ops) => (isConflict ? [changedGuard(operation.path), ...ops] : ops))
      .map((ops) => ({ writer, ops }));
  // It goes without marks, so that a device that has the entries still restores them.
  if (typeof base !== "object") return issue(disputeAll(local, tree).flatMap(toEntries), version);
  const place = { ...base, path: [], isContested: server.contested(settled.writers) };
  const entries = mergeStates([base.tree.root, local.root, tree.root], place).flatMap(toEntries);
  return [...marks, ...issue(entries, version)].map((entry) => ({ ...entry, merges: true }));
}

/** With no state in common, either side may have changed any key. */
function disputeAll(local: Tree, server: Tree): Edit[] {
  const kept = new Map(topLevelKeys(local));
  return [...new Map([...topLevelKeys(server), ...kept]).keys()].map((key) => ({
    operation: { op: kept.has(key) ? "set" : "delete", path: [key], ...kept.get(key) },
    isConflict: true,
  }));
}
