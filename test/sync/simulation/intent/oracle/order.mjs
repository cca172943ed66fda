// Each list is in the order that its writers meant. Where two of them placed items at once, either
// may have come first, so only what holds in every order of the log is demanded.
import { subjectsOf } from "../effects.mjs";
import { marksAt } from "../view.mjs";
import { precedes, wasFinalFor, wasKnownTo } from "./calls.mjs";
import { demand } from "./violation.mjs";

/** Moves that cancel each other mean the order that their writer saw, and nothing about other items. */
function changesNothing({ effects }, list) {
  const own = effects.filter(({ place }) => place === list);
  return (
    (own[0].before ?? own[0].sorts)?.join() === own.at(-1).order?.join() &&
    own.every(({ order }) => order)
  );
}

/**
 * What each call did to one list. `marks` are those that it may have placed or taken out, and
 * `order` is what it meant, if that is known.
 */
function stepsIn(account, list, shape) {
  const effects = account.effects.filter(({ place, from }) => place === list || from === list);
  return effects.flatMap((effect) => {
    const { write, index, adds, moves, sorts, relocates } = effect;
    const [first, ...undos] = write.calls;
    // A difference shows that two items swapped, and not which of them moved.
    const isBlurred = moves && write.calls.some(({ mayBeLost }) => mayBeLost);
    const marks = isBlurred ? effect.order : adds ? [adds] : subjectsOf(effect);
    const step = { effect, index, marks, keepsItems: Boolean(moves ?? sorts) };
    // Without its neighbour an item goes by its index, as after a removal. A push needs neither.
    const mayBeRebuilt =
      shape.rebuilt?.includes(list) && (first.crossesMigration || first.crossesRestore);
    const losesNeighbours = mayBeRebuilt && !shape.hasIds && !effect.isPush;
    const order = effect.place === list && !losesNeighbours ? effect.order : undefined;
    const placed = order && !changesNothing(write, list) && (adds ?? moves ?? relocates);
    return [
      { ...step, call: first, order, placed, adds },
      ...undos.map((call) => ({ ...step, call, order: call.orders?.get(list) })),
      ...write.possibleCalls.map((call) => ({ ...step, call })),
    ];
  });
}

const isEarlierInCall = (one, other) => one.call === other.call && one.index < other.index;
const isBefore = (one, other) =>
  isEarlierInCall(one, other) ||
  (one.call !== other.call && (precedes(one.call, other.call) || hasSeenAdded(other, one)));
const hasSeenAdded = (step, { adds }) => Boolean(adds && step.order?.includes(adds));
const isKnownTo = (one, other) => isEarlierInCall(one, other) || wasKnownTo(one.call, other.call);

/** An item stands behind the neighbour that it was put behind, but for what came between later. */
function checkNeighbour(step, steps, final, list) {
  const { placed, order, effect } = step;
  const othersOn = (mark) => steps.filter((each) => each !== step && each.marks.includes(mark));
  const mayComeLater = (mark) => othersOn(mark).some((each) => !isBefore(each, step));
  const position = final.indexOf(placed);
  if (position < 0 || mayComeLater(placed)) return;
  if (order.at(-1) === placed && final.slice(position + 1).every(mayComeLater)) return;

  const neighbour = order[order.indexOf(placed) - 1];
  const staysPut = (each) =>
    isBefore(each, step) && (each.adds || each.keepsItems || isKnownTo(each, step));
  const isSteady = !neighbour || (final.includes(neighbour) && othersOn(neighbour).every(staysPut));
  // Without its neighbour an item goes by its index, which says little. A push needs neither.
  if (!isSteady && (!effect.isPush || step.call.mayBeLost)) return;
  // An item that takes the place of others may follow them.
  if (effect.isInPlaceOf) return;
  const start = final.indexOf(neighbour) + 1;
  const isBehind = start <= position && final.slice(start, position).every(mayComeLater);
  const where = neighbour ? `behind ${neighbour}` : "first";
  demand(
    isSteady && isBehind,
    "disordered",
    `${step.call.label} put ${placed} ${where}, but ${list} is [${final.join(" ")}].`,
  );
}

/** A writer who knew of every move and removal gets the whole order that it meant. */
function checkSequence(step, steps, final, list) {
  const others = steps.filter((each) => each !== step);
  const later = others.filter((each) => isBefore(step, each));
  const rest = others.filter((each) => !later.includes(each));
  const keptNeighbours = (earlier) =>
    earlier.order &&
    rest.every(
      (each) =>
        each.adds ||
        each.keepsItems ||
        isKnownTo(each, earlier) ||
        !each.marks.some((mark) => earlier.order.includes(mark)),
    );
  const landsAsSeen = (each) => {
    if (wasFinalFor(each.call, step.call)) return true;
    // A tab shows an older tab's pending writes beneath its own, whichever was written first.
    const mayChangePlaces =
      each.call.tab.version < step.call.tab.version &&
      each.call.tab.device === step.call.tab.device;
    const keepsPlace = each.call.isSure && !mayChangePlaces && keptNeighbours(each);
    if (each.adds) return !hasSeenAdded(step, each) || keepsPlace;
    return isKnownTo(each, step) && (each.effect.removes || keptNeighbours(each));
  };
  if (!rest.every(landsAsSeen)) return;

  const isLeftAlone = (mark) =>
    final.includes(mark) && !later.some(({ marks }) => marks.includes(mark));
  const meant = step.order.filter(isLeftAlone);
  demand(
    final.filter((mark) => meant.includes(mark)).join() === meant.join(),
    "disordered",
    `${step.call.label} meant [${meant.join(" ")}], but ${list} is [${final.join(" ")}].`,
  );
}

/** `shape` is the last version's, in which a list may have become keys, which have no order. */
export function checkOrder(account, shape) {
  const lists = new Set(account.effects.filter(({ order }) => order).map(({ place }) => place));
  for (const list of lists) {
    if (shape[list]?.isList === false) continue;
    const final = marksAt(account.found, list);
    const steps = stepsIn(account, list, shape);
    for (const step of steps.filter(({ call, order }) => call.isSure && order)) {
      if (step.placed) checkNeighbour(step, steps, final, list);
      checkSequence(step, steps, final, list);
    }
  }
}
