// An entry that an instance on this storage has written.
import { unapplied, type Applied } from "../../entries/applied.js";
import { versionOf, type Entry } from "../../entries/lines.js";
import type { Parts } from "../parts.js";
import { settle } from "./settle.js";

export function takeEntry(replica: Parts, entry: Entry): void {
  const { pending } = replica;
  const expected = lastLogged(replica, entry.writer) + 1;
  // A save that seemed to fail, and was tried again, can put an entry in the log twice.
  if (entry.number < expected) return;
  if (entry.number > expected && !entry.resumes) {
    throw new Error(`entry ${expected} of writer ${entry.writer} is missing before it`);
  }
  const own = pending.oldestUnsaved;
  if (own?.entry.writer !== entry.writer) {
    if (!pending.leavesRoomFor(entry, replica.settled.tree)) pending.lift();
    return enterLog(replica, unapplied(entry), false);
  }
  // It may have been revised since that line was made, and every reader must take the same.
  if (entry.isRevisable) {
    pending.lift();
    own.entry = entry;
  }
  enterLog(replica, pending.shiftUnsaved(), true);
}

export function lastLogged({ link, heldNumbers, settled }: Parts, writer: string): number {
  return (link?.seen ?? heldNumbers).get(writer) ?? settled.lastNumber(writer);
}

/**
 * An entry is in the local log. That settles it, unless a server has the last word or it is of an
 * older version. A server's own log holds none back, since its clients count every line.
 */
export function enterLog(replica: Parts, applied: Applied, wasUnsaved: boolean): void {
  const { link, pending, settled } = replica;
  const { entry } = applied;
  const isHeld = versionOf(entry) < settled.version && !replica.isServed;
  if (!link && !isHeld) return settle(replica, applied, wasUnsaved);
  (link?.seen ?? replica.heldNumbers).set(entry.writer, entry.number);
  pending.addLogged(applied, settled.tree);
  if (link && entry.user !== link.user) link.followOldestWrite(pending.logged.values());
  if (!wasUnsaved && pending.isOnTree) pending.putOnTop(applied, settled);
}
