// Which held entries are carried over, and which together.
import { entryId, type CarryTask, type Entry } from "@daybook/replica/internal";
import { hasKeys } from "./migrate.js";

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
 * what others have added since, and its undo would bring back what others have deleted.
 */
export function withoutUndone(entries: readonly Entry[]): Entry[] {
  const cancelled = new Set<string>();
  for (const entry of [...entries].reverse()) {
    const { writer, undoes: number } = entry;
    if (number === undefined || cancelled.has(entryId(entry))) continue;
    cancelled.add(entryId(entry)).add(entryId({ writer, number }));
  }
  return entries.filter((entry) => !cancelled.has(entryId(entry)));
}

/** About `most` groups, or one for each write if that is fewer. A migration expects all defaults at once. */
export function groupEntries(entries: readonly Entry[], most: number): Entry[][] {
  const length = Math.ceil(entries.length / most);
  const groups: Entry[][] = [];
  for (const entry of entries) {
    const last = groups.at(-1);
    const isSameKind = last && !last[0]!.isDefault === !entry.isDefault;
    if (isSameKind && (entry.isDefault || last.length < length)) last.push(entry);
    else groups.push([entry]);
  }
  return groups;
}
