// Two copies of a group part when a save fails and another server goes on, and while a server that
// writes format 1 shares the storage. What one copy has gained is then added to the other.
import type { Told } from "../groups/tally.js";
import { addTo, keptDays, keptHours, maxNames, type Progress } from "./group.js";

/** A copy, which later changes to the group leave as it is. */
export function progressOf(group: Progress): Progress {
  const { events, lastSeen, status, resolution, returnedAt } = group;
  return {
    ...{ events, lastSeen, status, resolution, returnedAt },
    destinations: { ...group.destinations },
    releases: [...group.releases],
    browsers: [...group.browsers],
    hours: [...group.hours],
    days: [...group.days],
  };
}

/** Changes `target` as `before` was changed to give `after`. */
export function addProgress(target: Progress, before: Progress, after: Progress): void {
  target.events += Math.max(after.events - before.events, 0);
  target.lastSeen = Math.max(target.lastSeen, after.lastSeen);
  addCounts(target.releases, before.releases, after.releases, maxNames);
  addCounts(target.browsers, before.browsers, after.browsers, maxNames);
  addCounts(target.hours, before.hours, after.hours, keptHours);
  addCounts(target.days, before.days, after.days, keptDays);

  // An event's return undoes no mute, which a person asked for.
  const isOverruled = target.status === "muted" && after.returnedAt !== undefined;
  if (spellStatus(after) !== spellStatus(before) && !isOverruled) {
    target.status = after.status;
    target.resolution = after.resolution;
    target.returnedAt = after.returnedAt;
  }
  if (target.status === "resolved") {
    target.destinations = {};
    return;
  }
  for (const [name, told] of Object.entries(after.destinations)) {
    const earlier = before.destinations[name];
    const known = target.destinations[name];
    if (known) target.destinations[name] = addTold(known, earlier, told);
    else if (told.alertedAt !== earlier?.alertedAt) target.destinations[name] = told;
  }
}

function spellStatus({ status, resolution, returnedAt }: Progress): string {
  return JSON.stringify([status, resolution, returnedAt]);
}

function addCounts<Key>(
  target: [Key, number][],
  before: readonly [Key, number][],
  after: readonly [Key, number][],
  limit: number,
): void {
  const earlier = new Map(before);
  for (const [key, count] of after) {
    const more = count - (earlier.get(key) ?? 0);
    if (more > 0) addTo(target, key, more, limit);
  }
}

function addTold(target: Told, before: Told | undefined, after: Told): Told {
  return {
    alertedAt: Math.max(target.alertedAt, after.alertedAt),
    levelnum: Math.max(target.levelnum, after.levelnum),
    at: Math.max(target.at, after.at),
    untold: Math.max(target.untold + after.untold - (before?.untold ?? 0), 0),
    spikeAt: Math.max(target.spikeAt ?? 0, after.spikeAt ?? 0) || undefined,
  };
}
