// A group's counts, and the schedule by which people hear of them.

export interface Tally {
  readonly id: string;
  /** The key of its events' fingerprints. */
  readonly key: string;
  /** The site that it has in each setting where it was met, oldest first. */
  sites: Record<string, string>;
  /** The first property that one of its fingerprints named. */
  property?: string;
  events: number;
  /** In milliseconds, by the clock of whoever counts. */
  lastSeen: number;
}

/** What one destination has heard of a group. There is none before its first alert. */
export interface Told {
  /** When the alert went, and the highest level that one has gone for. */
  readonly alertedAt: number;
  readonly levelnum: number;
  /** When the alert or the latest count went. */
  readonly at: number;
  /** How many events it has taken and not yet heard of. */
  readonly untold: number;
}

const firstWait = 2000;
const longestWait = 24 * 3_600_000;
/** Each count comes when the alert is this many times as old as it was at the count before. */
const growth = 8;

/** A graver level is news too. */
export function needsAlert(told: Told | undefined, levelnum: number): boolean {
  return !told || levelnum > told.levelnum;
}

/** An event is either alerted now, or left for the next count. */
export function afterEvent(told: Told | undefined, levelnum: number, now: number): Told {
  if (told && !needsAlert(told, levelnum)) return { ...told, untold: told.untold + 1 };
  return { alertedAt: now, levelnum, at: now, untold: told?.untold ?? 0 };
}

export function afterCount(told: Told, now: number): Told {
  return { ...told, at: now, untold: 0 };
}

/** When the next count should go: never, if there is nothing to tell. */
export function countDueAt(told: Told | undefined): number {
  if (!told?.untold) return Infinity;
  const wait = (told.at - told.alertedAt) * (growth - 1);
  return told.at + Math.min(Math.max(wait, firstWait), longestWait);
}
