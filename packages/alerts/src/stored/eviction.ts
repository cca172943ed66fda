// A flood of made-up errors must not push out real ones, or their mutes would be lost and they would
// be alerted again. A client can make up anything about a scope but that it was there before.
import type { Group } from "./group.js";
import type { ScopedTable } from "./scoped-table.js";

const maxGroupsOfAScope = 1000;
const maxGroups = 3000;
/** Choosing means sorting, so this many go at once. */
const evictedAtOnce = 100;
const staleAfter = 30 * 24 * 3_600_000;

/** The groups that must go now that `added` has come, which is not among them. */
export function groupsToEvict(table: ScopedTable, added: Group, now: number): Group[] {
  const own = table.inScope(added);
  const isScopeFull = own.size > maxGroupsOfAScope;
  if (!isScopeFull && table.size <= maxGroups) return [];
  const candidates = isScopeFull ? [...own] : staleOrOfNewestScopes(table, now);
  return leastWorthKeeping(
    candidates.filter((group) => group !== added),
    now,
  );
}

function staleOrOfNewestScopes(table: ScopedTable, now: number): Group[] {
  const chosen = new Set(table.all().filter((group) => isStale(group, now)));
  for (const groups of table.scopes().reverse()) {
    if (chosen.size >= maxGroupsOfAScope) break;
    for (const group of groups) chosen.add(group);
  }
  return [...chosen];
}

function isStale({ lastSeen }: Group, now: number): boolean {
  return now - lastSeen > staleAfter;
}

function leastWorthKeeping(groups: readonly Group[], now: number): Group[] {
  const opened = new Map<string, number>();
  for (const { sender } of groups) opened.set(sender, (opened.get(sender) ?? 0) + 1);
  const worth = (group: Group): number => {
    if (isStale(group, now)) return 0;
    if (group.status !== "open") return 5;
    if (group.visitors.count > 1) return 4;
    if (opened.get(group.sender)! > evictedAtOnce) return 1;
    return group.events > 1 ? 3 : 2;
  };
  return groups
    .map((group) => ({ group, worth: worth(group) }))
    .sort((a, b) => a.worth - b.worth || a.group.lastSeen - b.group.lastSeen)
    .slice(0, evictedAtOnce)
    .map(({ group }) => group);
}
