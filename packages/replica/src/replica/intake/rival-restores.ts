// After a server was restored from a backup, several devices may put the same writes back at once:
// one entry by entry, another by their result. Each yields to what the server took first.
import type { Entry } from "../../entries/lines.js";
import type { Parts } from "../parts.js";
import type { Failure } from "../settled.js";
import { isRestoredWriter, originalWriter, restoredWriter } from "../writers.js";
import { withdraw } from "./settle.js";

/**
 * Call before settling an entry that the server sent. A marker's sender has restored its writer's
 * entries by their result, and has marked only the last. `previous` is that writer's number so far.
 */
export function yieldToMarker(replica: Parts, marker: Entry, previous: number): void {
  const { writer, number, merges, user } = marker;
  const last = merges ? number : number - 1;
  if (!isRestoredWriter(writer) || last <= previous) return;
  withdrawWhere(
    replica,
    (entry) => entry.writer === writer && entry.number <= last,
    (entry) =>
      entry.user === replica.link?.writesAs ? doubtAboutWord(replica, entry, user) : undefined,
  );
}

/** Call after settling an entry that the server sent. */
export function yieldToRestored(replica: Parts, restored: Entry): void {
  const { writer, number } = restored;
  if (!isRestoredWriter(writer)) return;
  // A server took these, lost them, and never confirmed them.
  const original = originalWriter(writer);
  if (!replica.link?.seen.has(original)) return;
  const { writers } = replica.settled;
  const isThatWrite = (entry: Entry) => entry.number === number && entry.time === restored.time;
  withdrawWhere(
    replica,
    (entry) => entry.writer === original && writers.isDouble(entry),
    (entry) => (isThatWrite(entry) ? undefined : doubtAboutWord(replica, entry, restored.user)),
  );
}

/** A snapshot tells who has restored a writer's entries last, but not what they put in their place. */
export function doubtAboutHiddenRestore(replica: Parts, entry: Entry): Failure | undefined {
  const { writers } = replica.settled;
  if (isRestoredWriter(entry.writer) || !writers.isDouble(entry)) return undefined;
  const restorer = writers.origins.get(restoredWriter(entry.writer));
  return restorer && doubtAboutWord(replica, entry, restorer.user);
}

/** Anyone who may write can say that an entry is restored. Only its own user's word drops it unseen. */
function doubtAboutWord({ link }: Parts, entry: Entry, user?: string): Failure | undefined {
  if (user === link?.writesAs || entry.isDefault) return undefined;
  const restorer = user ?? "A user without a name";
  return [`${restorer} says that a merge has restored this write. It may be missing.`, false];
}

function withdrawWhere(
  replica: Parts,
  isRestored: (entry: Entry) => boolean,
  doubtAbout: (entry: Entry) => Failure | undefined,
): void {
  const { pending, settled } = replica;
  const restored = [...pending.logged.values()].filter(({ entry }) => isRestored(entry));
  if (restored.length === 0) return;
  pending.lift();
  const failureOf = settled.failureFinder();
  for (const { entry } of restored) {
    const failure = isRestoredWriter(entry.writer) ? undefined : failureOf(entry);
    withdraw(replica, entry, failure ?? doubtAbout(entry));
  }
}
