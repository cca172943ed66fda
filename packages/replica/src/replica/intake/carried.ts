// A newer app has put held entries into the next version's shape.
import { Tree } from "../../state/tree.js";
import { unapplied } from "../../entries/applied.js";
import { HeldReplay } from "../../versions/held-replay.js";
import { NameResolver } from "../../versions/name-resolver.js";
import { entryId, versionField, versionOf, type CarriedLine } from "../../entries/lines.js";
import type { Parts } from "../parts.js";
import { conclude, fail, settle } from "./settle.js";

export function takeCarried(replica: Parts, line: CarriedLine): void {
  const { pending, settled, previousStates } = replica;
  const conflicts = new Map(line.conflicts);
  const base = line.base ?? previousStates.get(line.from);
  const previous = new Tree(base ?? { value: {}, version: versionField(line.from) });
  const replay = new HeldReplay(previous, settled.writers);
  const names = new NameResolver(replica);
  pending.lift();
  const outcomes = line.entries.flatMap((carried) => {
    const id = entryId(carried);
    const held = pending.logged.get(id)?.entry;
    // A repair may have removed it.
    if (!held || versionOf(held) !== line.from) return [];
    pending.logged.set(id, unapplied({ ...carried, user: held.user }));
    const reason = conflicts.get(id);
    if (reason === undefined) replay.apply(names.revise(held, previous));
    // A held undo may be blank, from a rebase that had its target off the tree.
    else fail(replica, replay.revise(held), [reason, false]);
    // What the new form will do is beyond its writer, who therefore cannot undo it.
    return [{ held, inverses: reason === undefined ? null : [] }];
  });
  for (const { held, inverses } of outcomes) conclude(replica, held, inverses);
  previousStates.keep(previous.capture(), settled.time);
  if (line.next) previousStates.keep(line.next, settled.time);
  if (!replica.link && line.from + 1 === settled.version) settleCarried(replica);
}

/** Without a server, nothing else keeps them waiting. */
function settleCarried(replica: Parts): void {
  const { pending, settled, heldNumbers } = replica;
  for (const [id, applied] of pending.logged) {
    const { writer, number } = applied.entry;
    if (versionOf(applied.entry) !== settled.version) continue;
    pending.logged.delete(id);
    if (heldNumbers.get(writer) === number) heldNumbers.delete(writer);
    settle(replica, applied, true);
  }
}
