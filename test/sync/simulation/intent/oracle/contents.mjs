// Each mark is in the state once, in the place that it was written to, or is accounted for.
import { costOf } from "../app.mjs";
import { precedes } from "./calls.mjs";
import { demand } from "./violation.mjs";

const isUndoneAndLost = ({ write: { calls } }) =>
  calls.length > 1 && calls.some(({ mayBeLost }) => mayBeLost);

/** Only a removal takes a record's contents along. An undo of its creation does not mean that. */
function wentWithRecord(account, effect) {
  const { within, adds, assigns, place } = effect;
  const isThisOrLater = (seen) =>
    assigns
      ? seen?.place === place && (seen === effect || !isOlder(seen, effect))
      : seen?.adds === adds;
  // A redo takes the record as it then is.
  const mayTake = ({ takesOnly, write }) =>
    !takesOnly || write.calls.length > 1 || takesOnly.map(account.sourceOf).some(isThisOrLater);
  const removals = account.removalsOf(within).filter((each) => each.mayStand && mayTake(each));
  // A restore can bring the record back as it was, and make a conflict of the removal. So can turning
  // sync on, and then the key that is reported lacks what its own device had removed.
  const isOwnAndLocal = ({ tab }) => !tab.isSynced && tab.device === effect.call.tab.device;
  return removals.some(
    ({ call }) => !account.holds(within) || call.mayBeLost || isOwnAndLocal(call),
  );
}

/** Whether the relocations that stand lead to `place`, in whatever order they took effect. */
function leadsTo(account, source, place) {
  const relocations = account.relocationsOf(source.adds).filter(({ mayStand }) => mayStand);
  // A difference does not show that both sides did the same.
  const isRepeat = (one) => (other) =>
    other !== one &&
    other.from === one.from &&
    other.place === one.place &&
    (one.call.mayBeLost || other.call.mayBeLost);
  const mayBeLeftOut = (each) => each.mayFall || relocations.some(isRepeat(each));
  const walk = (at, left) =>
    (at === place && left.every(mayBeLeftOut)) ||
    left.some((step, index) => step.from === at && walk(step.place, left.toSpliced(index, 1)));
  return walk(source.place, relocations);
}

function checkWhatIsThere(account) {
  for (const { mark, place } of account.found) {
    const source = account.sourceOf(mark);
    const times = account.found.filter((each) => each.mark === mark).length;
    demand(times === 1, "doubled", `${mark} is in the state ${times} times.`);
    demand(source, "invented", `Nobody wrote ${mark}, which is in ${place}.`);
    demand(leadsTo(account, source, place), "misplaced", `${mark} does not belong in ${place}.`);
    const removals = account.removalsOf(mark);
    // A restore can put one user's undo of a removal after another's removal or undo.
    const isPutBack = removals.some(isUndoneAndLost);
    const mayStand = source.mayStand || (isPutBack && source.write.calls.length > 1);
    demand(mayStand, "revived", `${mark} is there, though it failed or was undone.`);
    const mayStay = isPutBack || removals.every(({ mayFall }) => mayFall);
    demand(mayStay, "revived", `${mark} is there, though it was removed.`);
  }
}

function checkAdditions(account) {
  for (const effect of account.effects.filter(({ adds }) => adds && !account.holds(adds))) {
    const isRemoved = account.removalsOf(effect.adds).some(({ mayStand }) => mayStand);
    const isExplained =
      effect.mayFall || effect.isShelved || isRemoved || wentWithRecord(account, effect);
    demand(isExplained, "lost", `${effect.adds} is gone from ${effect.place}, unseen.`);
  }
}

/** A restored write overwrites nothing newer, so here a confirmation counts even if it was lost. */
const isOlder = (one, other) =>
  other.saw === one.assigns ||
  (one.call === other.call ? one.index < other.index : precedes(one.call, other.call)) ||
  one.call.confirmedAt < other.call.time;

/** Of writes that knew nothing of each other any may win, but none beats one that came after it. */
function checkAssignments(account) {
  const assignments = account.effects.filter(({ assigns }) => assigns);
  for (const effect of assignments) {
    if (effect.mayFall || effect.isShelved || wentWithRecord(account, effect)) continue;
    const rivals = assignments.filter(({ place }) => place === effect.place);
    // A shelved state shows only the last of what it had taken in.
    const mayReplace = (rival) => rival !== effect && !isOlder(rival, effect);
    if (rivals.some((rival) => rival.isShelved && mayReplace(rival))) continue;
    const winner = rivals.find(({ assigns }) => account.holds(assigns));
    const message = `${effect.assigns} gave way in ${effect.place} to`;
    demand(winner, "lost", `${message} nothing, unseen.`);
    demand(!isOlder(winner, effect), "lost", `${message} the older ${winner.assigns}, unseen.`);
  }
}

/** The cost follows from what is there, or is what the writer of the price that is there computed. */
function checkDerivedValue(account, order) {
  if (order.cost === undefined) return;
  const isComputed =
    order.cost === costOf(order) ||
    account.effects.some(({ assigns, cost }) => cost === order.cost && account.holds(assigns));
  const isReported = account.regrouped.some(({ operations }) =>
    operations.some(({ path }) => path.at(-1) === "cost"),
  );
  demand(isComputed || isReported, "invented", "Nobody computed the cost from what is there.");
}

export function checkContents(account, state) {
  checkWhatIsThere(account);
  checkAdditions(account);
  checkAssignments(account);
  checkDerivedValue(account, state.order);
}
