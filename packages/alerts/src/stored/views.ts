// What people are shown of the stored groups. It is all plain data, and much of it clients' text.
import type { Facts, Scope } from "../faults/facts.js";
import type { Step } from "../faults/trail.js";

export const groupStatuses = ["open", "resolved", "muted"] as const;
export type GroupStatus = (typeof groupStatuses)[number];

/** What a person can ask for. */
export const statusChanges = [...groupStatuses, "resolved-in-next-release"] as const;
export type StatusChange = (typeof statusChanges)[number];

/** Names with their numbers of events, the most recently met last. */
export type Breakdown = [name: string, events: number][];

export interface GroupSummary extends Scope {
  readonly id: string;
  readonly title: string;
  /** The latest that one of its records said beside the error. Empty if the title says it all. */
  readonly message: string;
  /** The logger of its latest record. */
  readonly logger: string;
  /** The app's top frame. */
  readonly place: string;
  readonly status: GroupStatus;
  /** Whether it is resolved, and only a release that it has not seen can reopen it. */
  readonly isResolvedInNextRelease: boolean;
  /** Whether it is in a spike now. */
  readonly isSpiking: boolean;
  /** Its latest few releases and users, the most recently met last. */
  readonly releaseNames: readonly string[];
  readonly users: readonly string[];
  /** When it last came back after it was resolved. */
  readonly returnedAt?: number;
  readonly events: number;
  readonly visitors: number;
  /** In milliseconds, by the server's clock. */
  readonly firstSeen: number;
  readonly lastSeen: number;
  /** Events in each of the last 24 hours, oldest first. */
  readonly hourly: readonly number[];
}

export interface GroupDetails extends GroupSummary {
  /** Events in each of the last 30 days, by UTC. */
  readonly daily: readonly number[];
  readonly releases: Breakdown;
  readonly browsers: Breakdown;
  /** Newest first. */
  readonly samples: readonly Sample[];
}

/** One event of a group. */
export interface Sample {
  /** Which of the group's events it was, from 1. */
  readonly number: number;
  readonly time: number;
  readonly level: string;
  readonly logger: string;
  readonly message: string;
  /** The error, and then its causes. */
  readonly errors: readonly SampleError[];
  readonly facts: Facts;
  readonly tags: readonly (readonly [name: string, text: string])[];
  readonly trail: readonly Step[];
  /** The tag that its visitor's other records share. A dot in the name leads into an object. */
  readonly visitor?: readonly [tag: string, value: string];
  /** The same for its user, on any device. */
  readonly user?: readonly [tag: string, value: string];
  /** The request that it was logged in. */
  readonly requestId?: string;
}

export interface SampleError {
  readonly type: string;
  readonly message: string;
  /** Its own fields, such as `code`. */
  readonly fields: string;
  readonly frames: readonly SampleFrame[];
}

export interface SampleFrame {
  readonly function: string;
  /** `file:line:column`. */
  readonly place: string;
  readonly isForeign: boolean;
  readonly code?: string;
}
