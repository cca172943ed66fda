// Starts a copy again from the beginning of a server's log, with what it holds as pending entries.
import type { JsonObject } from "@daybook/core";
import { replayHistory } from "../history/history.js";
import type { DictLog } from "../log/dict-log.js";
import { randomId, type Entry } from "../log/lines.js";
import type { Replica } from "../log/replica.js";
import { capture } from "../state/snapshot.js";
import { unescapeKey } from "../values/encoded.js";

type Draft = Pick<Entry, "time" | "ops">;

/** A longer history is sent as its result, since it must fit in one line. */
const longestReissuedHistory = 10_000;

/** Makes a dict that has never synced a synced copy. Its writes count as made offline. */
export function attach(log: DictLog): Promise<void> {
  return restart(log, async (replica) => {
    if (replica.link) return undefined;
    if (replica.isServed) {
      throw new TypeError(
        `This storage holds the server's own dict "${log.name}". Open it without sync, or give the client a storage of its own.`,
      );
    }
    if (log.start > 0 || replica.count > longestReissuedHistory)
      return stateAsEntries(replica, true);
    const drafts: Draft[] = [];
    if (replica.count === 0) return [];
    await replayHistory(log, () => ({
      settled: ({ entry, failure }) => failure ?? drafts.push(entry),
    }));
    // The log was compacted while it was being read.
    return drafts.length < replica.count && (await log.stored.read(0, 0)).start > 0
      ? stateAsEntries(replica, true)
      : issue(drafts);
  });
}

export function resync(log: DictLog, keep: "local" | "server"): Promise<void> {
  if (keep !== "local" && keep !== "server")
    throw new TypeError('resync takes "local" or "server".');
  // Pending entries keep their ids, so they count once even if another tab is pushing them.
  return restart(log, (replica) =>
    keep === "local"
      ? stateAsEntries(replica, false)
      : [...replica.logged.values()].map(({ entry }) => entry),
  );
}

function restart(
  log: DictLog,
  draft: (replica: Replica) => Entry[] | Promise<Entry[] | undefined>,
): Promise<void> {
  return log.run(async () => {
    for (;;) {
      // Unsaved entries will follow the restart, so they must not be in its state as well.
      while (log.replica.unsaved.length > 0) await log.save();
      const entries = await draft(log.replica);
      if (!entries) return;
      if (await log.append([JSON.stringify({ kind: "restart", entries })], true)) return;
      await log.catchUp();
    }
  });
}

/** Under a new writer, since the server may know the old ones' numbers. */
function issue(drafts: readonly Draft[]): Entry[] {
  const writer = randomId();
  return drafts.map(({ time, ops }, index) => ({ writer, number: index + 1, time, ops }));
}

/** One entry for each top-level key. If `yields`, a key that the server has raises a conflict. */
function stateAsEntries({ tree }: Replica, yields: boolean): Entry[] {
  const drafts = Object.keys(tree.root.toJson() as JsonObject).map((key): Draft => ({
    time: Date.now(),
    ops: [
      {
        op: "set",
        path: [unescapeKey(key)],
        ...capture(tree.root.get(key)!),
        expect: yields ? 0 : undefined,
      },
    ],
  }));
  return issue(drafts);
}
