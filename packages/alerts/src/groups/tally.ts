// A group's counts, and the schedule by which people hear of them.
import type { Scope } from "../faults/facts.js";
import type { Spike } from "./spikes.js";

export interface Tally extends Scope {
  readonly id: string;
  /** The key of its events' fingerprints. */
  readonly key: string;
  /** The site that it has in each setting where it was met, oldest first. */
  sites: Record<string, string>;
  /** The first property that one of its fingerprints named. */
  property?: string;
  /** The code that its fingerprints have. Where that is not known, the next event settles it. */
  code?: string;
  events: number;
  /** In milliseconds, by the clock of whoever counts. */
  firstSeen: number;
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
  /** When it last heard of a spike. */
  readonly spikeAt?: number;
}

const firstWait = 2000;
const longestWait = 24 * 3_600_000;
/** Each count comes when the alert is this many times as old as it was at the count before. */
const growth = 8;

/** What becomes of an event that a destination takes: an alert now, or a part of the next count. */
export interface Heard {
  readonly told: Told;
  readonly isAlert: boolean;
  /** The size of the spike, if that is the reason for the alert. */
  readonly spike?: string;
}

/** A group's first event is news, and so are a graver level and a spike. */
export function hear(
  told: Told | undefined,
  levelnum: number,
  spike: Spike | undefined,
  now: number,
): Heard {
  if (!told || levelnum > told.levelnum) {
    return {
      told: { alertedAt: now, levelnum, at: now, untold: told?.untold ?? 0 },
      isAlert: true,
    };
  }
  if (spike && Math.max(told.alertedAt, told.spikeAt ?? 0) < spike.start) {
    return { told: { ...told, spikeAt: now }, isAlert: true, spike: spike.describe() };
  }
  return { told: { ...told, untold: told.untold + 1 }, isAlert: false };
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
