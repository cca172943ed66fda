// The oracle of intent. It knows what each user meant, what the dict holds in the end, and what each
// device was told. It knows nothing of logs, and so nothing of the order that a server chose.
import { marksIn } from "./marks.mjs";

/** `kind` says which guarantee is broken. */
export class Violation extends Error {
  constructor(kind, message) {
    super(`${kind}: ${message}`);
    this.kind = kind;
  }
}

function demand(holds, kind, message) {
  if (!holds) throw new Violation(kind, message);
}

const marksOf = ({ operations }) => operations.flatMap(({ value }) => marksIn(value));

/**
 * Every call has a millisecond to itself, so a report's time names the call. A report that names
 * none holds work that the dict regrouped, such as a whole key. Its marks say what it stands for.
 */
function readReports(device, { writes, devices, wasRestored, scenario }) {
  const times = new Set(writes.flatMap(({ calls }) => calls.map(({ time }) => time)));
  // What a server lost is put back by whichever device comes first, and that one is told.
  const told = (wasRestored ? devices : [device]).flatMap(({ reports }) => reports);
  const regrouped = told.filter(({ timestamp }) => !times.has(timestamp.getTime()));
  const of = (call) => told.find(({ timestamp }) => timestamp.getTime() === call.time);
  // Over a migration, a write and its undo are carried as one entry with all that lies between them.
  const spans = (scenario.versions > 1 ? writes : [])
    .filter((write) => write.device === device)
    .flatMap(({ calls: [first, ...undos] }) =>
      undos.filter(of).map((undo) => ({ from: first.time, to: undo.time })),
    );
  const spanning = told.filter(({ timestamp }) =>
    spans.some(({ to }) => to === timestamp.getTime()),
  );
  return {
    of,
    mayCover: ({ time }) =>
      regrouped.some(({ timestamp }) => timestamp.getTime() > time) ||
      spans.some(({ from, to }) => from <= time && time < to),
    shelved: new Set([...regrouped, ...spanning].flatMap(marksOf)),
  };
}

/**
 * Follows a write through its undos and redos. One that had no effect ends the chain, since taking
 * it back has none either. `mayStand` and `mayFall` are both true where either end is allowed.
 */
function fateOf(write, reports) {
  const endings = new Set();
  let stands = false;
  for (const call of write.calls) {
    if (reports.of(call)) break;
    // A mark that a regrouped report stands for has to be in it. A removal has none to show.
    const isNameless = call !== write.calls[0] || write.effects.some((effect) => effect.removes);
    if (call.isInDoubt || (isNameless && reports.mayCover(call))) endings.add(stands);
    stands = !stands;
  }
  endings.add(stands);
  return { mayStand: endings.has(true), mayFall: endings.has(false) };
}

/** Whether every order of the log has `earlier` before `later`. */
function precedes(earlier, later) {
  return (
    later.saw === earlier.assigns ||
    (earlier.write.tab === later.write.tab && earlier.index < later.index) ||
    earlier.write.calls[0].confirmedAt < later.write.calls[0].time
  );
}

class Oracle {
  constructor(world, found) {
    const { writes, devices, wasRestored } = world;
    const reports = new Map(devices.map((device) => [device, readReports(device, world)]));
    this.writes = writes.map((write) => ({ ...write, reports: reports.get(write.device) }));
    this.effects = this.writes
      .flatMap((write) => write.effects.map((effect) => ({ ...effect, write })))
      .map((effect, index) => ({
        ...effect,
        ...fateOf(effect.write, effect.write.reports),
        index,
        isShelved: effect.write.reports.shelved.has(effect.adds ?? effect.assigns),
      }));
    this.found = found;
    this.wasRestored = wasRestored;
    this.hasMergedBlindly = world.hasMergedBlindly;
    this.hasMergedByResult = world.mergers.size > 0;
  }

  sourceOf = (mark) => this.effects.find((effect) => (effect.adds ?? effect.assigns) === mark);
  removalsOf = (mark) => this.effects.filter((effect) => mark && effect.removes === mark);
  holds = (mark) => this.found.some((each) => each.mark === mark);

  /**
   * Only a removal takes a record's contents along. An undo of its creation does not mean that. A
   * restore can bring the record back as it was, and make a conflict of the removal.
   */
  wentWithRecord = ({ within }) =>
    (this.wasRestored || !this.holds(within)) &&
    this.removalsOf(within).some(({ mayStand }) => mayStand);

  checkWhatIsThere() {
    for (const { mark, place } of this.found) {
      const source = this.sourceOf(mark);
      const times = this.found.filter((each) => each.mark === mark).length;
      demand(times === 1, "doubled", `${mark} is in the state ${times} times.`);
      demand(source, "invented", `Nobody wrote ${mark}, which is in ${place}.`);
      demand(place === source.place, "misplaced", `${mark} is in ${place}, not ${source.place}.`);
      // The limit that docs/sync.md states: with no state in common, a merge keeps both sides' items.
      if (this.hasMergedBlindly) continue;
      const removals = this.removalsOf(mark);
      // A restore can put one user's undo of a removal after another's removal or undo.
      const isPutBack = this.wasRestored && removals.some(({ write }) => write.calls.length > 1);
      const mayStand = source.mayStand || (isPutBack && source.write.calls.length > 1);
      demand(mayStand, "revived", `${mark} is there, though it failed or was undone.`);
      const mayStay = isPutBack || removals.every(({ mayFall }) => mayFall);
      demand(mayStay, "revived", `${mark} is there, though it was removed.`);
    }
  }

  checkAdditions() {
    for (const effect of this.effects.filter(({ adds }) => adds && !this.holds(adds))) {
      const isRemoved = this.removalsOf(effect.adds).some(({ mayStand }) => mayStand);
      const isExplained =
        effect.mayFall || effect.isShelved || isRemoved || this.wentWithRecord(effect);
      demand(isExplained, "lost", `${effect.adds} is gone from ${effect.place}, unseen.`);
    }
  }

  /** Of writes that knew nothing of each other any may win, but none beats one that came after it. */
  checkAssignments() {
    const assignments = this.effects.filter(({ assigns }) => assigns);
    for (const effect of assignments) {
      if (effect.mayFall || effect.isShelved || this.wentWithRecord(effect)) continue;
      const rivals = assignments.filter(({ place }) => place === effect.place);
      // A shelved state shows only the last of what its device's tabs wrote.
      const mayReplace = (rival) =>
        precedes(effect, rival) ||
        (rival.write.device === effect.write.device && rival.index > effect.index);
      if (rivals.some((rival) => rival.isShelved && mayReplace(rival))) continue;
      const winner = rivals.find(({ assigns }) => this.holds(assigns));
      const message = `${effect.assigns} gave way in ${effect.place} to`;
      demand(winner, "lost", `${message} nothing, unseen.`);
      demand(!precedes(winner, effect), "lost", `${message} the older ${winner.assigns}, unseen.`);
    }
  }

  /** Whether a mark may have been missing when `write` reached it. */
  mayHaveGone(mark, write) {
    if (!mark) return false;
    const source = this.sourceOf(mark);
    const isUnsteady = source.mayFall || source.isShelved || source.write.calls.length > 1;
    return isUnsteady || this.removalsOf(mark).some((removal) => removal.write !== write);
  }

  /** A dict that reported every write would lose none unseen, so each report needs a cause. */
  checkReports() {
    for (const write of this.writes) {
      const [call] = write.calls;
      const report = write.reports.of(call);
      if (!report) continue;
      const hasCause = (effect) =>
        effect.isByOffset ||
        // Its key may be in the part of another device's merge that has yet to arrive.
        this.hasMergedByResult ||
        ((effect.assigns || effect.removes || effect.within) && this.wasRestored) ||
        [effect.within, effect.removes, effect.moves].some((mark) => this.mayHaveGone(mark, write));
      const name = `The write at ${call.label}`;
      demand(
        call.isRefused || write.effects.some(hasCause),
        "needless",
        `${name} failed: ${report.reason}`,
      );
      const isRemovedAgain = (mark) => write.effects.some(({ removes }) => removes === mark);
      for (const mark of write.effects.flatMap((effect) => effect.adds ?? effect.assigns ?? [])) {
        const { within, assigns, place } = this.sourceOf(mark);
        const isReplaced =
          assigns &&
          write.effects.findLast((each) => each.assigns && each.place === place).assigns !== mark;
        const isMeantToGo =
          isReplaced || isRemovedAgain(mark) || (within && isRemovedAgain(within));
        const isKept = marksOf(report).includes(mark) || isMeantToGo;
        demand(isKept, "lost", `${name} is reported without its value ${mark}.`);
      }
    }
  }
}

/** Throws a `Violation` unless the marks that were `found` are what the world's writes meant. */
export function judge(world, found) {
  const oracle = new Oracle(world, found);
  oracle.checkWhatIsThere();
  oracle.checkAdditions();
  oracle.checkAssignments();
  oracle.checkReports();
}
