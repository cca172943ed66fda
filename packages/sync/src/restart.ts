// Starts a copy again from the beginning of a server's log, with what it holds as pending entries.
import type { Json, JsonObject } from "@daybook/core";
import {
  defaultEntry,
  replayHistory,
  type Defaults,
  type DictLog,
  type UnnumberedEntry,
  type SyncHost,
} from "@daybook/dict/internal";
import {
  capture,
  divide,
  entryId,
  fingerprint,
  isEmpty,
  isMergeNote,
  issue,
  keyText,
  syncedSize,
  Tree,
  unescapeKey,
  type Entry,
  type Operation,
  type PulledLine,
  type Replica,
} from "@daybook/replica/internal";

type TimedEntry = UnnumberedEntry & { readonly time?: number };

/** A longer history is sent as its result, since it must fit in one line. */
const longestReissuedHistory = 10_000;

/** Makes a dict that has never synced a synced copy. Its writes count as made offline. */
export async function attach({ log, keeper }: SyncHost): Promise<void> {
  const defaults = log.replica.app?.defaults ?? new Map<string, Json>();
  await restart(log, [], async (replica) => {
    if (replica.link) return undefined;
    if (replica.isServed) {
      throw new TypeError(
        `This storage holds the server's own dict "${log.name}". Open it without sync, or give the client a storage of its own.`,
      );
    }
    const { count, version } = replica.settled;
    if (count === 0) return [];
    if (keeper.outdatedError) throw keeper.outdatedError;
    const history = version === 1 ? await readOwnHistory(log, defaults) : undefined;
    return [...issue(history ?? adoptState(replica, defaults), version), ...entriesToKeep(replica)];
  });
}

/** Every write so far, unless there are too many or some were compacted away. */
async function readOwnHistory(log: DictLog, defaults: Defaults): Promise<TimedEntry[] | undefined> {
  if (log.start > 0 || log.replica.settled.count > longestReissuedHistory) return undefined;
  const entries: TimedEntry[] = [];
  /** For the entries that stay in one piece: the number that it will get. */
  const numbers = new Map<string, number>();
  let isWhole = true;
  await replayHistory(log, ({ tree }) => ({
    replaced() {
      isWhole = false;
    },
    settled({ entry, changes, failure }) {
      if (failure !== undefined) return;
      const { writer, time, ops, isDefault, undid } = entry;
      const isInitial = ops.every(({ op, path }) => op === "ensure" && path.length === 1);
      if (isDefault)
        entries.push(...ops.map((operation) => ({ time, ops: [operation], isDefault })));
      else if (!isInitial) {
        const parts = divide(ops, syncedSize, tree.root);
        // On the server's state its target may replace something else, which must then come back.
        const undoes =
          undid && parts.length === 1 && numbers.get(entryId({ writer, number: undid }));
        entries.push(
          ...parts.map((part) => ({
            time,
            ops: part,
            ...(undoes && { isRevisable: true, undoes }),
          })),
        );
        if (parts.length === 1) numbers.set(entryId(entry), entries.length);
      } else {
        // A key that an `ensure` made may be data, which must not give way to a server's default.
        for (const { path, value = null } of ops.filter((_, index) => changes[index])) {
          entries.push(...adopt(keyText(path[0]!), { value }, tree, defaults));
        }
      }
    },
  }));
  return isWhole ? entries : undefined;
}

function adoptState(replica: Replica, defaults: Defaults): UnnumberedEntry[] {
  const { settled } = replica;
  const tree = new Tree(replica.captureSettled());
  return topLevelKeys(tree).flatMap(([key, content]) => {
    const entries = adopt(key, content, tree, defaults);
    // The default of an earlier `initial` takes nothing's place, and is a conflict if it loses.
    return settled.defaults.has(key)
      ? entries.map(({ ops, isDefault }) => ({ ops, isDefault }))
      : entries;
  });
}

/** Brings a key along. It takes the place of a server's default, and is a conflict with its data. */
function adopt(
  key: string,
  content: { value: Json },
  tree: Tree,
  defaults: Defaults,
): UnnumberedEntry[] {
  const adopts = fingerprint(defaults.get(key));
  if (isEmpty(content.value) || (adopts !== 0 && adopts === fingerprint(content.value))) {
    return [defaultEntry(key, content.value)];
  }
  const operation: Operation = { op: "set", path: [key], ...content, expect: 0 };
  return divide([operation], syncedSize, tree.root).map((ops, index) =>
    index === 0 ? { ops, isRevisable: true, adopts } : { ops },
  );
}

/** Pending entries keep their ids, so they count once even if another tab is pushing them. */
export function entriesToKeep(replica: Replica): Entry[] {
  return replica.loggedEntries().filter((entry) => !isMergeNote(entry));
}

/** Resolves with whether it did, which it does not if `listPending` gives nothing. */
export function restart(
  log: DictLog,
  replies: readonly PulledLine[],
  listPending: (replica: Replica) => Promise<Entry[] | undefined>,
): Promise<boolean> {
  return log.run(async () => {
    for (;;) {
      // Unsaved entries will follow the restart, so they must not be in its state as well.
      while (log.replica.pending.unsavedCount > 0) await log.save();
      const entries = await listPending(log.replica);
      if (!entries) return false;
      if (await log.appendLines([{ kind: "restart", entries }, ...replies], true)) return true;
    }
  });
}

export function topLevelKeys({ root }: Tree) {
  return Object.keys(root.toJson() as JsonObject).map(
    (key) => [unescapeKey(key), capture(root.get(key)!)] as const,
  );
}
