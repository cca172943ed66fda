// A dict that reported every write would lose none unseen. So a report needs a cause, and its values.
import { collections } from "../app.mjs";
import { newMarkOf, subjectsOf } from "../effects.mjs";
import { marksOfReport } from "./account.mjs";
import { precedes, wasFinalFor, wasKnownTo } from "./calls.mjs";
import { demand } from "./violation.mjs";

/** Whether `other` may have changed what `effect` rests on, had it come in between. */
function touches(other, effect) {
  const { crossesMigration, crossesRestore } = effect.call;
  const needed = [effect.within, ...subjectsOf(effect)].filter(Boolean);
  const taken = other.adds ?? other.removes ?? other.relocates ?? other.replaces;
  if (needed.includes(taken)) return true;
  // A restored removal must not take newer edits along, and a restored value overwrite none.
  const isGuarded = effect.mayBeGuarded || (crossesRestore && effect.removes);
  if (isGuarded && subjectsOf(effect).includes(other.within)) return true;
  if (effect.area === "order")
    return other.area === "order" && (crossesMigration || crossesRestore);
  if (effect.place !== other.place) return false;
  // A text goes by offsets, and the first tag brings its list, which an undo takes away again.
  if (effect.place === "text" && effect.removes) return true;
  if (effect.place.startsWith("tags")) return other.write.calls.length > 1 || !other.call.isSure;
  return crossesRestore && Boolean(!effect.adds || effect.area === "total");
}

/** Whether what a call did may differ from what the writer of `effect` saw of it. */
function maySurprise(call, other, effect) {
  if (precedes(effect.call, call) || wasFinalFor(call, effect.call)) return false;
  const isSeen = !call.isUndo && [effect.within, ...subjectsOf(effect)].includes(other.adds ?? "");
  return isSeen ? !call.isSure || call.mayBeLost : !wasKnownTo(call, effect.call);
}

function overlaps(account, write) {
  // What was written before sync was turned on may go as whole keys, which meet the server's.
  if (!write.calls[0].tab.isSynced) return true;
  return write.effects.some((effect) =>
    account.effects.some(
      (other) =>
        other.write !== write &&
        touches(other, effect) &&
        [...other.write.calls, ...other.write.possibleCalls].some((call) =>
          maySurprise(call, other, effect),
        ),
    ),
  );
}

function checkValues({ effects, calls: [call] }) {
  const isRemoved = (mark) => mark && effects.some(({ removes }) => removes === mark);
  const kept = marksOfReport(call.report);
  for (const effect of effects.filter(newMarkOf)) {
    const mark = newMarkOf(effect);
    const isReplaced =
      effect.assigns && effects.findLast(({ place }) => place === effect.place) !== effect;
    const isMeantToGo = isReplaced || isRemoved(mark) || isRemoved(effect.within);
    const message = `The write at ${call.label} is reported without its value ${mark}.`;
    demand(kept.includes(mark) || isMeantToGo, "lost", message);
  }
}

/** A record's title, notes and tags count as the record does. One item without an id is enough. */
function subjectOf({ effects }, { hasIds }) {
  const isIn = (areas) => effects.some(({ area }) => areas.includes(area));
  if (isIn(["rows", "cells"])) return "nameless";
  if (isIn(collections)) return hasIds ? "named" : "nameless";
  return "values";
}

/**
 * Gives the edits that overlap no other, each with what it crossed and whether it is a conflict
 * all the same. That is a fault, except across a migration or a restore, where it must be rare.
 */
export function checkConflicts(account, shape) {
  const isOnlyReported = (effect) => {
    const mark = newMarkOf(effect);
    const isTaken = effect.mayFall || account.removalsOf(mark).length > 0;
    return effect.isShelved && !account.holds(mark) && !isTaken;
  };
  const edits = [];
  for (const write of account.writes.slice(1)) {
    const [call] = write.calls;
    if (call.report) checkValues(write);
    if (call.isRefused || overlaps(account, write)) continue;
    const crosses = (call.crossesRestore && "restore") || (call.crossesMigration && "migration");
    const message = `The write at ${call.label} failed: ${call.report?.reason}`;
    demand(crosses || !call.report, "needless", message);
    const isConflict = Boolean(call.report) || write.effects.some(isOnlyReported);
    const subject = subjectOf(write, shape);
    edits.push({ subject, crosses: crosses || "neither", isConflict, label: call.label });
  }
  return edits;
}
