import { truncate, type LogRecord } from "@daybook/core";
import { z } from "zod";
import { describeBrowser } from "../faults/browser.js";
import { releaseOf, visitorOf } from "../faults/facts.js";
import { titleOf, type Fault } from "../faults/fault.js";
import { ownFrames, spellFrame } from "../faults/stack.js";
import type { Tally } from "../groups/tally.js";
import { Visitors } from "../groups/visitors.js";
import { spell } from "../text.js";
import { groupStatuses } from "./views.js";
import type { Breakdown, GroupDetails, GroupSummary, Sample } from "./views.js";

const breakdown = z.array(z.tuple([z.string(), z.number()]));
/** The numbers of hours or days since 1970 that had events, and how many. */
const series = z.array(z.tuple([z.number(), z.number()]));
const told = z.object({
  alertedAt: z.number(),
  levelnum: z.number(),
  at: z.number(),
  untold: z.number(),
});

/** All of a group but its visitors and samples. It is small, and is stored whole at each change. */
export const headSchema = z.object({
  id: z.string(),
  key: z.string(),
  sites: z.record(z.string(), z.string()),
  property: z.string().optional(),
  events: z.number(),
  firstSeen: z.number(),
  lastSeen: z.number(),
  /** What each destination has heard since the group was last resolved. */
  destinations: z.record(z.string(), told).default(() => ({})),
  status: z.enum(groupStatuses),
  returnedAt: z.number().optional(),
  title: z.string(),
  place: z.string(),
  /** The visitor who first met it. */
  sender: z.string(),
  releases: breakdown,
  browsers: breakdown,
  hours: series,
  days: series,
});

export type Head = z.output<typeof headSchema>;

export interface Group extends Head {
  readonly visitors: Visitors;
  /** Oldest first. */
  samples: Sample[];
}

export const maxSamples = 3;
const maxNames = 10;
const hour = 3_600_000;
const day = 24 * hour;
const shownHours = 24;
const shownDays = 30;

export function newGroup(tally: Tally, record: LogRecord, fault: Fault): Group {
  const [origin] = ownFrames(fault[0]?.frames ?? []);
  return {
    ...tally,
    firstSeen: tally.lastSeen,
    destinations: {},
    status: "open",
    title: titleOf(record),
    place: truncate(origin ? spellFrame(origin) : record.name, 300),
    sender: visitorOf(record),
    releases: [],
    browsers: [],
    hours: [],
    days: [],
    visitors: new Visitors(),
    samples: [],
  };
}

/** Adds an event to what a group keeps beyond its tally. */
export function addEvent(group: Group, record: LogRecord, now: number): void {
  if (group.status === "resolved") {
    group.status = "open";
    group.returnedAt = now;
  }
  addName(group.releases, releaseOf(record));
  addName(group.browsers, describeBrowser(spell(record.tags.userAgent, 400)));
  addTo(group.hours, Math.floor(now / hour), shownHours);
  addTo(group.days, Math.floor(now / day), shownDays);
}

function addName(names: Breakdown, name: string): void {
  if (name) addTo(names, name, maxNames);
}

/** Counts one more for a key, which moves to the end. The keys at the start make room. */
function addTo<Key>(counts: [Key, number][], key: Key, limit: number): void {
  const index = counts.findLastIndex(([other]) => other === key);
  const [known] = index < 0 ? [] : counts.splice(index, 1);
  counts.push([key, (known?.[1] ?? 0) + 1]);
  if (counts.length > limit) counts.shift();
}

export function summarize(group: Group, now: number): GroupSummary {
  const { id, title, place, status, returnedAt, events, firstSeen, lastSeen } = group;
  const hourly = spread(group.hours, Math.floor(now / hour), shownHours);
  const visitors = group.visitors.count;
  const latest = group.samples.at(-1);
  const message = latest?.message ?? "";
  return {
    ...{ id, title, place, status, returnedAt, events, visitors, firstSeen, lastSeen, hourly },
    app: latest?.tags.find(([name]) => name === "app")?.[1] ?? "",
    environment: latest?.facts.environment ?? "",
    message: title.includes(message) ? "" : message,
    logger: latest?.logger ?? "",
    isResolvedInNextRelease: false,
    isSpiking: false,
    releaseNames: group.releases.map(([name]) => name),
    users: [...new Set(group.samples.map(({ facts }) => facts.user))].filter(Boolean),
  };
}

export function detail(group: Group, now: number): GroupDetails {
  return {
    ...summarize(group, now),
    daily: spread(group.days, Math.floor(now / day), shownDays),
    releases: [...group.releases],
    browsers: [...group.browsers],
    samples: [...group.samples].reverse(),
  };
}

function spread(counts: readonly [number, number][], last: number, length: number): number[] {
  const byPeriod = new Map(counts);
  return Array.from({ length }, (_, index) => byPeriod.get(last - length + 1 + index) ?? 0);
}
