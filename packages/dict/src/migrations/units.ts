// Which held entries are carried over together.
import {
  entryId,
  fingerprint,
  HeldReplay,
  Tree,
  type CarryTask,
  type Entry,
} from "@daybook/replica/internal";
import { hasKeys } from "./migrate.js";

/** Entries that are never carried over apart. */
export type Unit = readonly Entry[];

/** A released build did not mark its defaults. On an empty state they are the first entries. */
export function withDefaultsMarked({ entries, base }: CarryTask): readonly Entry[] {
  if (hasKeys(base.value)) return entries;
  const ensuresKeys = ({ ops, isDefault }: Entry) =>
    isDefault ||
    (ops.length > 0 &&
      ops.every(({ op, path, expect }) => op === "ensure" && path.length === 1 && !expect));
  const end = entries.findIndex((entry) => !ensuresKeys(entry));
  return entries.map((entry, index) =>
    end === -1 || index < end ? { ...entry, isDefault: true } : entry,
  );
}

/**
 * Leaves out each write that was undone, and its undo. Carried over apart, a deletion would remove
 * what others have added since, and its undo would not bring that back.
 */
export function withoutUndone({ entries, base, writers }: CarryTask): readonly Entry[] {
  const cancelled = new Set<string>();
  for (const entry of [...entries].reverse()) {
    const { writer, undoes: number, part } = entry;
    if (number === undefined || part || cancelled.has(entryId(entry))) continue;
    cancelled.add(entryId(entry)).add(entryId({ writer, number }));
  }
  if (cancelled.size === 0) return entries;
  const rest = entries.filter((entry) => !cancelled.has(entryId(entry)));
  const outcomeOf = (chosen: readonly Entry[]) => {
    const tree = new Tree(base);
    const replay = new HeldReplay(tree, writers);
    for (const entry of chosen) replay.apply(entry);
    return fingerprint(tree.read([]));
  };
  // Another tab may have built on a write before it was undone.
  return outcomeOf(rest) === outcomeOf(entries) ? rest : entries;
}

/** About `most` groups, or one for each unit if that is fewer. Defaults never share one with writes. */
export function groupEntries(entries: readonly Entry[], most: number): Unit[][] {
  const units = findUnits(entries);
  const length = Math.ceil(units.length / most);
  const groups: Unit[][] = [];
  for (const unit of units) {
    const last = groups.at(-1);
    if (last && last.length < length && !isDefaults(unit) && !isDefaults(last[0]!)) last.push(unit);
    else groups.push([unit]);
  }
  return groups;
}

/** A write goes with its undo. Defaults go together, since a migration expects all of them. */
function findUnits(entries: readonly Entry[]): Unit[] {
  const lastUndos = new Map<string, number>();
  entries.forEach(({ writer, undoes: number }, index) => {
    if (number !== undefined) lastUndos.set(entryId({ writer, number }), index);
  });
  const units: Entry[][] = [];
  let end = -1;
  entries.forEach((entry, index) => {
    const last = units.at(-1);
    if (last && (index <= end || (entry.isDefault && isDefaults(last)))) last.push(entry);
    else units.push([entry]);
    end = Math.max(end, lastUndos.get(entryId(entry)) ?? -1);
  });
  return units;
}

function isDefaults(unit: Unit): boolean {
  return unit.every(({ isDefault }) => isDefault);
}
