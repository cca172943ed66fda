import type { Group } from "./group.js";

export const maxGroups = 1000;
/** Choosing means sorting, so this many go at once. */
const evictedAtOnce = 100;
const staleAfter = 30 * 24 * 3_600_000;

/**
 * The groups that are least worth keeping. A flood of made-up errors must not push out real ones,
 * or their mutes would be lost and they would be alerted again.
 */
export function leastWorthKeeping(groups: readonly Group[], now: number): Group[] {
  const opened = new Map<string, number>();
  for (const { sender } of groups) opened.set(sender, (opened.get(sender) ?? 0) + 1);
  const worth = (group: Group): number => {
    if (now - group.lastSeen > staleAfter) return 0;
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
