// The oracle of intent: every write does what was written, to the item that it was written to,
// exactly once, or is a conflict that keeps its values.
//
// It knows what each user meant, what the dict holds in the end, and what each device was told. It
// knows nothing of logs, and so nothing of the order that a server chose. Where that leaves a
// write's fate open, it excuses that write, and no other.
import { findMarks } from "../view.mjs";
import { Account } from "./account.mjs";
import { checkConflicts } from "./conflicts.mjs";
import { checkContents } from "./contents.mjs";
import { checkOrder } from "./order.mjs";
import { demand } from "./violation.mjs";

/** Throws a `Violation` unless `state` is what the writes meant. Gives the edits that overlap no other. */
export function judge(world, state) {
  const shape = world.shapeOf(world.scenario.versions);
  const { migrated } = state;
  const ranOnce = ["", "2", "3", "2,3"].includes(migrated.join());
  demand(ranOnce, "doubled", `The migrations that took effect are ${migrated}.`);
  const account = new Account(world, findMarks(state, shape));
  checkContents(account, state);
  checkOrder(account, shape);
  return checkConflicts(account, shape);
}
