import { errorOf, truncate, type LogRecord } from "@daybook/core";
import { z } from "zod";
import { describeBrowser } from "../faults/browser.js";
import { clientOf, releaseOf, visitorOf } from "../faults/facts.js";
import { titleOf, type Fault } from "../faults/fault.js";
import { ownFrames, spellFrame } from "../faults/stack.js";
import { newRate, type Rate } from "../groups/spikes.js";
import type { Tally } from "../groups/tally.js";
import { Visitors } from "../groups/visitors.js";
import { spell } from "../text.js";
import { groupStatuses, type Sample } from "./views.js";

const breakdown = z.array(z.tuple([z.string(), z.number()]));
/** Times with their numbers of events. */
const series = z.array(z.tuple([z.number(), z.number()]));
const told = z.object({
  alertedAt: z.number(),
  levelnum: z.number(),
  at: z.number(),
  untold: z.number(),
  spikeAt: z.number().optional(),
});

/** The part of a group that events, alerts and people change. */
export const progressSchema = z.object({
  events: z.number(),
  lastSeen: z.number(),
  /** What each destination has heard since the group was last resolved. */
  destinations: z.record(z.string(), told).default(() => ({})),
  status: z.enum(groupStatuses),
  /** A group has this while it is resolved. */
  resolution: z.object({ at: z.number(), isInNextRelease: z.boolean() }).optional(),
  returnedAt: z.number().optional(),
  releases: breakdown,
  browsers: breakdown,
  /** By the numbers of the hours and days since 1970. */
  hours: series,
  days: series,
});

/** All of a group but its visitors, releases and samples. It is small, and is stored whole. */
export const headSchema = progressSchema.extend({
  id: z.string(),
  key: z.string(),
  app: z.string(),
  environment: z.string(),
  sites: z.record(z.string(), z.string()),
  property: z.string().optional(),
  code: z.string().optional(),
  firstSeen: z.number(),
  title: z.string(),
  place: z.string(),
  /** The latest that a record said beside its error. */
  message: z.string(),
  logger: z.string(),
  /** The visitor who first met it. */
  sender: z.string(),
  users: z.array(z.string()),
  rate: z
    .object({
      recent: series,
      current: z.object({ start: z.number(), events: z.number(), spikes: z.number() }),
      history: z.array(z.tuple([z.number(), z.number(), z.number()])),
      peak: z.number().optional(),
      spike: z
        .object({ since: z.number(), until: z.number(), size: z.number().optional() })
        .optional(),
    })
    .optional(),
  /** The latest write of each of the last few servers that saved it. */
  writes: z.array(z.tuple([z.string(), z.number()])),
});

/** What a group that came from format 1 keeps of that. */
export const formerSchema = z.object({
  /** As format 1 last had it. */
  progress: progressSchema,
  /** The faults among its samples that now have groups of their own. */
  splitOff: z.array(z.string()),
});

export type Progress = z.output<typeof progressSchema>;
export type Head = z.output<typeof headSchema>;
export type Former = z.output<typeof formerSchema>;

export interface Group extends Head {
  readonly visitors: Visitors;
  /** The hashes of their names, oldest first. */
  readonly seenReleases: Set<number>;
  /** Oldest first. */
  samples: Sample[];
  former?: Former;
}

export const maxSamples = 3;
export const maxNames = 10;
export const keptHours = 24;
export const keptDays = 30;
export const hour = 3_600_000;
export const day = 24 * hour;
const maxSeenReleases = 1000;

export function groupOf(head: Head): Group {
  return { ...head, visitors: new Visitors(), seenReleases: new Set(), samples: [] };
}

export function headOf(group: Group): Head {
  const { visitors: _v, seenReleases: _r, samples: _s, former: _f, ...head } = group;
  return head;
}

export function newGroup(tally: Tally, record: LogRecord, fault: Fault): Group {
  const [origin] = ownFrames(fault[0]?.frames ?? []);
  return groupOf({
    ...tally,
    destinations: {},
    status: "open",
    title: titleOf(record),
    place: truncate(origin ? spellFrame(origin) : record.name, 300),
    message: "",
    logger: "",
    sender: visitorOf(record),
    users: [],
    releases: [],
    browsers: [],
    hours: [],
    days: [],
    writes: [],
  });
}

/** Counts an event in a group's head. */
export function addEvent(group: Head, record: LogRecord, now: number): void {
  group.events++;
  group.lastSeen = now;
  group.logger = truncate(record.name, 300);
  group.message = ownMessage(record.message, errorOf(record)?.message) || group.message;
  addUser(group, spell(clientOf(record).user, 100));
  addUser(group, spell(record.tags.user, 100));
  const release = releaseOf(record);
  const browser = describeBrowser(spell(record.tags.userAgent, 400));
  if (release) addTo(group.releases, release, 1, maxNames);
  if (browser) addTo(group.browsers, browser, 1, maxNames);
  addTo(group.hours, Math.floor(now / hour), 1, keptHours);
  addTo(group.days, Math.floor(now / day), 1, keptDays);
}

/** A record's message, unless the group's title has it. */
export function ownMessage(message: string, errorMessage: string | undefined): string {
  return errorMessage && message !== errorMessage ? truncate(message, 200) : "";
}

export function addUser(group: Head, user: string): void {
  if (!user || group.users.at(-1) === user) return;
  group.users = [...group.users.filter((other) => other !== user), user].slice(-maxNames);
}

/** Counts more for a key, which moves to the end. The keys at the start make room. */
export function addTo<Key>(counts: [Key, number][], key: Key, more: number, limit: number): void {
  const index = counts.findLastIndex(([other]) => other === key);
  const [known] = index < 0 ? [] : counts.splice(index, 1);
  counts.push([key, (known?.[1] ?? 0) + more]);
  if (counts.length > limit) counts.shift();
}

export function addRelease({ seenReleases }: Group, hash: number): void {
  seenReleases.add(hash);
  if (seenReleases.size > maxSeenReleases) seenReleases.delete(seenReleases.keys().next().value!);
}

export function addSamples(group: Group, added: readonly Sample[]): void {
  const others = group.samples.filter(({ number }) => !added.some((one) => one.number === number));
  group.samples = [...others, ...added].slice(-maxSamples);
}

/** For a group whose rate nobody has followed, in format 1 or while spikes were turned off. */
export function rateFromHours(
  { hours, firstSeen, lastSeen }: Head,
  per: number,
  now: number,
): Rate {
  const lengthOf = (number: number) =>
    Math.min((number + 1) * hour, lastSeen) - Math.max(number * hour, firstSeen);
  return newRate(
    now,
    hours.map(([number, events]) => [Math.max(lengthOf(number), per), events]),
  );
}
