import { addUser, maxSamples, type Group, type Head, type Progress } from "./group.js";
import { addProgress, progressOf } from "./merge.js";
import type { Occurrence } from "./sample.js";

/** What a group has gained since it was last saved. */
export interface Unsaved {
  /** The group without these gains. */
  before: Progress;
  /** A write of some of them that failed, and yet may be in the log. */
  attempt?: Attempt;
  readonly visitors: number[];
  readonly releases: number[];
  occurrences: Occurrence[];
}

export interface Attempt {
  readonly write: readonly [server: string, number: number];
  readonly progress: Progress;
}

export function newUnsaved(group: Group): Unsaved {
  return { before: progressOf(group), visitors: [], releases: [], occurrences: [] };
}

export function joinUnsaved(first: Unsaved, second: Unsaved | undefined): Unsaved {
  if (!second) return first;
  return {
    ...first,
    visitors: [...first.visitors, ...second.visitors],
    releases: [...first.releases, ...second.releases],
    occurrences: [...first.occurrences, ...second.occurrences].slice(-maxSamples),
  };
}

/** Adds a group's unsaved gains to a head that was stored meanwhile, unless it has them. */
export function rebase(group: Group, unsaved: Unsaved, stored: Head): void {
  const { attempt } = unsaved;
  const hasLanded = attempt && stored.writes.some((write) => write.join() === attempt.write.join());
  const before = hasLanded ? attempt.progress : unsaved.before;
  unsaved.attempt = undefined;
  unsaved.before = progressOf(stored);
  unsaved.occurrences = unsaved.occurrences
    .filter(({ number }) => number > before.events)
    .map((one) => ({ ...one, number: one.number - before.events + stored.events }));
  addProgress(stored, before, group);
  stored.sites = { ...group.sites, ...stored.sites };
  if (group.events > before.events) for (const user of group.users) addUser(stored, user);
}
