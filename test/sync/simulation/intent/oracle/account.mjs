// Joins what each write meant to what the devices were told, and so says what became of it.
import { areasOf, twinCount } from "../app.mjs";
import { inArea, newMarkOf, subjectsOf } from "../effects.mjs";
import { marksIn } from "../marks.mjs";
import { twinName } from "../view.mjs";
import { crossesMigration, crossesRestore, mayBeLost } from "./calls.mjs";

export const marksOfReport = ({ operations }) =>
  operations.flatMap(({ value, path }) => marksIn(value, path.at(-1)));

/** The exception that docs/sync.md states: another user says that it has restored the write. */
const isUnsure = ({ reason }) => reason.endsWith("It may be missing.");

/** Any other write reaches the server as itself, so a report of a whole key is no excuse for it. */
const canBeRegrouped = (calls) => calls.some(({ mayBeLost, tab }) => mayBeLost || !tab.isSynced);

/** The equal items come from `initial`, as if from a write that precedes all others. */
function initialWrite() {
  const twins = (area) =>
    Array.from({ length: twinCount }, (_, number) =>
      inArea(area, { adds: twinName(area, number) }),
    );
  const call = { time: -1, confirmedAt: -1, tab: {}, label: "the start" };
  return { calls: [call], possibleCalls: [], effects: ["rows", "cells"].flatMap(twins) };
}

export class Account {
  /**
   * Reports that name no call. They hold work that a dict had to regroup: a key from before sync
   * was turned on, or the difference that a merge found.
   */
  regrouped;

  constructor(world, found) {
    this.found = found;
    this.places = new Map(found.map(({ mark, place }) => [mark, place]));
    this.writes = [initialWrite(), ...world.writes];
    this.effects = this.writes.flatMap((write) =>
      write.effects.map((effect) => Object.assign(effect, { write, call: write.calls[0] })),
    );
    const calls = this.writes.flatMap((write) => write.calls);
    const times = new Set(calls.map(({ time }) => time));
    const reports = world.devices.flatMap((device) =>
      device.reports.map((report) => ({ ...report, device, time: report.timestamp.getTime() })),
    );
    this.regrouped = reports
      .filter(({ time }) => !times.has(time))
      .map((report) => ({
        ...report,
        marks: marksOfReport(report),
        areas: report.operations.flatMap(({ path }) => areasOf(path)),
      }));

    for (const call of calls) {
      call.mayBeLost = mayBeLost(call, world);
      call.crossesRestore = crossesRestore(call, world, calls);
      call.crossesMigration = crossesMigration(call, world);
      call.report = reports.find((report) => report.time === call.time && speaksFor(report, call));
    }
    for (const [index, effect] of this.effects.entries()) {
      Object.assign(effect, { index }, this.#fateOf(effect));
    }
    for (const { calls, effects, possibleCalls } of this.writes) {
      const isClear = possibleCalls.length === 0 && effects.every((effect) => !effect.isInDoubt);
      for (const [index, call] of calls.entries()) {
        call.isUndo = index > 0;
        call.isSure = isClear && !calls.slice(0, index + 1).some(({ report }) => report);
      }
    }
  }

  holds = (mark) => this.places.has(mark);
  sourceOf = (mark) => this.effects.find((effect) => newMarkOf(effect) === mark);
  removalsOf = (mark) => this.effects.filter(({ removes }) => mark && removes === mark);
  relocationsOf = (mark) => this.effects.filter(({ relocates }) => mark && relocates === mark);

  /** The regrouped reports that may stand for a call, since they are about the same part of the state. */
  #regroupedWith(call, effect) {
    if (!canBeRegrouped([call])) return [];
    const records = [effect.within, effect.adds, ...subjectsOf(effect)];
    const journeys = records.flatMap(this.relocationsOf).flatMap(({ from, area }) => [from, area]);
    const areas = [effect.area, ...journeys];
    return this.regrouped.filter(
      (report) =>
        report.time > call.time &&
        speaksFor(report, call) &&
        report.areas.some((area) => areas.includes(area)),
    );
  }

  /**
   * Follows an effect through its write's undos and redos. One that failed ends the chain, since
   * taking it back does nothing. `mayStand` and `mayFall` are both true where either end is allowed.
   */
  #fateOf(effect) {
    const { calls, possibleCalls } = effect.write;
    const mark = newMarkOf(effect);
    const endings = new Set(possibleCalls.length > 0 ? [true, false] : []);
    let stands = false;
    for (const call of calls) {
      if (call.report && isUnsure(call.report)) endings.add(!stands);
      if (call.report) break;
      // A new mark that a regrouped report stands for has to be in it. A removal has none to show.
      const isNameless = call !== calls[0] || !mark;
      const mayBeRegrouped = isNameless && this.#regroupedWith(call, effect).length > 0;
      if (call.isInDoubt || mayBeRegrouped) endings.add(stands);
      stands = !stands;
    }
    const isShelved =
      canBeRegrouped(calls) &&
      this.regrouped.some((report) => report.marks.includes(mark) && speaksFor(report, calls[0]));
    const isInDoubt = isShelved || endings.size > 0;
    endings.add(stands);
    return { mayStand: endings.has(true), mayFall: endings.has(false), isShelved, isInDoubt };
  }
}

/**
 * A write's own device is told. What a server lost is put back by whichever device comes first, and
 * that one may be told in its place, but not because its user may not write there.
 */
function speaksFor({ device, reason }, call) {
  if (device === call.tab.device) return true;
  return call.mayBeLost && (device.user === call.tab.device?.user || !/belongs to/.test(reason));
}
