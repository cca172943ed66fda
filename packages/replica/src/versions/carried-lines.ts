import { applyEntry, unapplied } from "../entries/applied.js";
import { entryId, versionField, versionOf } from "../entries/lines.js";
import type { CarriedLine, Entry } from "../entries/lines.js";
import type { SettledState } from "../replica/settled.js";
import type { Snapshot } from "../state/snapshot.js";
import { Tree } from "../state/tree.js";
import type { App } from "./app.js";
import { NameResolver, type Sources } from "./name-resolver.js";

/**
 * Takes held entries to the version `to`, which the tree must have. It gives one line for each
 * version on the way, since entries of the versions between join in.
 */
export function carryOver(
  held: readonly Entry[],
  to: number,
  app: App,
  replica: Sources & { readonly settled: SettledState },
): CarriedLine[] {
  const { settled, previousStates } = replica;
  const resolveAll = (entries: readonly Entry[], state: Snapshot, how: "revise" | "resolve") => {
    const tree = new Tree(state);
    const names = new NameResolver(replica);
    return entries.map((named) => {
      const entry = names[how](named, tree);
      applyEntry(tree, unapplied(entry));
      return entry;
    });
  };
  const lines: CarriedLine[] = [];
  let current = held;
  for (let from = lowestVersion(held); from < to; from++) {
    const base = lastStateOf(from, replica);
    const next = from + 1 === to ? undefined : lastStateOf(from + 1, replica);
    const own = current.filter((entry) => versionOf(entry) === from);
    const task = { entries: resolveAll(own, base, "revise"), base, writers: settled.writers };
    const { entries: named, conflicts } = app.carry(task);
    const entries = resolveAll(named, next ?? settled.tree.capture(), "resolve");
    lines.push({
      kind: "carried",
      from,
      base: previousStates.get(from) ? undefined : base,
      next: previousStates.get(from + 1) ? undefined : next,
      entries,
      conflicts,
    });
    const carried = byId(entries);
    current = current.map((entry) => carried.get(entryId(entry)) ?? entry);
  }
  return lines;
}

/**
 * Of a version that the dict has left, and that this copy may never have held. If it cannot be made,
 * it is empty: the writes on it then find nothing to apply to, and become conflicts.
 */
export function lastStateOf(version: number, { previousStates, namedStates }: Sources): Snapshot {
  const source = previousStates.nearest(version);
  if (source && versionOf(source) === version) return source;
  const migrated = source && namedStates.get(source, version);
  return migrated?.capture() ?? { value: {}, version: versionField(version) };
}

export function lowestVersion(entries: readonly Entry[]): number {
  return entries.reduce((lowest, entry) => Math.min(lowest, versionOf(entry)), Infinity);
}

export function byId(entries: readonly Entry[]): Map<string, Entry> {
  return new Map(entries.map((entry) => [entryId(entry), entry]));
}
