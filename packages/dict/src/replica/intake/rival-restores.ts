// After a server was restored from a backup, several devices may put the same writes back at once:
// one entry by entry, another by their result. Each yields to what the server took first.
import type { Entry } from "../lines.js";
import type { Parts } from "../parts.js";
import type { Failure } from "../settled.js";
import { isRestoredWriter, originalWriter } from "../writers.js";
import { withdraw } from "./settle.js";

/** Call after settling an entry that the server sent. `previous` is its writer's number before. */
export function yieldToRestored(replica: Parts, restored: Entry, previous: number): void {
  const { writer, number } = restored;
  if (!isRestoredWriter(writer)) return;
  // Its sender has restored the ones between by their result, and has marked only the last.
  if (number > previous + 1) {
    withdrawWhere(replica, (entry) => entry.writer === writer && entry.number < number);
  }
  // A server took these, lost them, and never confirmed them.
  const original = originalWriter(writer);
  if (!replica.link?.seen.has(original)) return;
  const { writers } = replica.settled;
  // Another user's word is not enough to drop a write unseen: it must be that very write.
  const isAnothers = restored.user !== undefined && restored.user !== replica.link.user;
  const isInDoubt = (entry: Entry) =>
    isAnothers && (entry.number !== number || entry.time !== restored.time);
  const reason = `${restored.user} says that a merge has restored this write. It may be missing.`;
  withdrawWhere(
    replica,
    (entry) => entry.writer === original && writers.isDouble(entry),
    (entry) => (isInDoubt(entry) ? [reason, false] : undefined),
  );
}

function withdrawWhere(
  replica: Parts,
  isRestored: (entry: Entry) => boolean,
  doubtAbout?: (entry: Entry) => Failure | undefined,
): void {
  const { pending, settled } = replica;
  const restored = [...pending.logged.values()].filter(({ entry }) => isRestored(entry));
  if (restored.length === 0) return;
  pending.lift();
  const failureOf = settled.failureFinder();
  for (const { entry } of restored) {
    const failure = isRestoredWriter(entry.writer)
      ? undefined
      : (failureOf(entry) ?? doubtAbout?.(entry));
    withdraw(replica, entry, failure ? [] : null, failure);
  }
}
