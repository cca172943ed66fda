// Puts back what a server lost when this copy no longer has the entries themselves, or their
// ids are spent: another device has sent them, and the server has rejected them.
//
// The difference between two states holds only for the log that it was worked out from. So it is
// pushed in turn, while the copy still has its own state, and is worked out again if another
// device's restore gets in first. Marks for the lost entries lead it, which keeps others from
// restoring those too.
import type { DictLog } from "@daybook/dict/internal";
import {
  divide,
  entryId,
  isMergeNote,
  isRestoredWriter,
  issue,
  migrationOf,
  putsItemsBack,
  syncedSize,
  Tree,
  type Entry,
  type PulledLine,
  type Replica,
} from "@daybook/replica/internal";
import type { Courier } from "./courier.js";
import { markLostEntries } from "./lost-entries.js";
import { mergeStates } from "./merge-states.js";
import type { ServerCopy } from "./server-copy.js";

/** The server's marks may then stand for a merge that was cut short. */
export function hasBegunMerging({ pending }: Replica): boolean {
  return pending.all().some(({ entry }) => isMergeNote(entry));
}

interface Step {
  readonly entries: readonly Entry[];
  readonly isLast: boolean;
}

/** Resolves with the entries that the server took, of which some may be conflicts. */
export async function mergeByResult(
  log: DictLog,
  courier: Courier,
  isSuperseded: () => boolean,
): Promise<Entry[]> {
  const { replica } = log;
  let taken: Entry[] = [];
  for (;;) {
    const step = await log.run(async () => {
      await log.catchUp();
      const isResumed = hasBegunMerging(replica);
      while (!isSuperseded() && !hasBegunMerging(replica)) {
        const note = issue([{ ops: [], merges: true }], replica.settled.version);
        if (!(await log.appendLines(note, true))) await log.catchUp();
      }
      return isSuperseded() ? undefined : nextStep(replica, courier.server, isResumed);
    });
    if (!step) return taken;
    const left = new Set(await pushUntilStale(step, replica, courier));
    if (!step.isLast) continue;
    taken = taken.concat(step.entries.filter((entry) => entry.ops.length > 0 && !left.has(entry)));
    if (left.size === 0) return taken;
  }
}

/** Resolves with the entries that are left once all are stored, or they must be worked out again. */
async function pushUntilStale(
  { entries, isLast }: Step,
  replica: Replica,
  courier: Courier,
): Promise<readonly Entry[]> {
  const { server } = courier;
  const { version } = server.settled;
  const ids = new Set(entries.map(entryId));
  const isRival = (entry: PulledLine["entries"][number]) => {
    if (entry.merges) return !ids.has(entryId(entry));
    // An undo may have put back an item that the difference is about to add.
    if (entry.ops?.some(putsItemsBack)) return true;
    return isRestoredWriter(entry.writer) || replica.settled.writers.holds(entry);
  };
  let left = entries;
  while (left.length > 0) {
    const heard = server.lines.length;
    await courier.offer(left);
    left = left.filter(({ writer, number }) => number > server.settled.lastNumber(writer));
    const news = server.lines.slice(heard);
    const hasRival = news.some((line) => line.snapshot || line.entries.some(isRival));
    // A migration holds for one state alone.
    if (hasRival || !isLast || server.settled.version !== version) break;
  }
  return left;
}

/** A migration that the server lost goes first, since the states are compared in the latest version. */
function nextStep(replica: Replica, server: ServerCopy, isResumed: boolean): Step {
  const version = Math.max(replica.settled.version, server.settled.version);
  const migrated = (tree: Tree) => replica.app!.migrate(tree.read([])!, tree.version, version);
  const { tree } = server.settled;
  if (tree.version < version) {
    const migration = migrationOf(tree.read([])!, tree.version, { value: migrated(tree), version });
    return { isLast: false, entries: [migration] };
  }

  const marks = markLostEntries(replica.settled, server.settled);
  const shared = server.sharedWith(replica.settled);
  // The server may have taken this copy's marks and no more, and then compacted them.
  const mayBeUnfinished = shared?.hasMerge || (isResumed && shared?.mayHideMerge);
  // Another device knew more than this one, and has restored it.
  const isRestored = marks.length === 0 && shared && !mayBeUnfinished;
  if (isRestored && !server.hasRefusedRestore(replica.settled))
    return { isLast: true, entries: [] };
  const rootOf = (side: Tree) =>
    side.version === version ? side.root : new Tree({ value: migrated(side), version }).root;
  const local = rootOf(new Tree(replica.captureSettled()));
  const sides = { shared: shared && rootOf(shared.tree), local, server: tree.root };
  const drafts = [...mergeStates({ path: [] }, sides)]
    .flatMap((operation) => divide([operation], syncedSize, local))
    .map((ops) => ({ ops }));
  const entries = [...marks.map((mark) => ({ ...mark, resumes: true })), ...issue(drafts, version)];
  return { isLast: true, entries: entries.map((entry) => ({ ...entry, merges: true })) };
}
