// Tells a spike from a group's usual rate. An average would not do for that: it lies far below an
// ordinary busy morning, and one large spike would lift it over the next. So the usual rate is the
// highest that the group has kept up for some hours of the last week or so.
import { counted } from "../text.js";

/** A spike has at least `events` within `per` milliseconds. */
export interface SpikeThreshold {
  readonly events: number;
  readonly per: number;
}

/** A window is a time of `per`. */
export interface Rate {
  /** The events of the latest window, in slices: when each began, and how many it has. */
  recent: [start: number, events: number][];
  /** The window that has yet to join `history`. It began with an event. */
  current: { start: number; events: number; spikes: number };
  /** For each level of rate, highest first: how long it was kept up, and how many spikes had it. */
  history: [level: number, time: number, spikes: number][];
  /** The most events that a window has had, fading over an hour or so. */
  peak?: number;
  /**
   * The latest spike: when it began, when the rate was last near the threshold or above, and the
   * most events that a window had during its first.
   */
  spike?: { since: number; until: number; size?: number };
}

/** The spike that an event is in. */
export interface Spike {
  /** The start of the window that first passed the threshold. An alert since then has told of it. */
  readonly start: number;
  /** Such as `120 events in 5 minutes, where up to 3 are usual`. */
  readonly describe: () => string;
}

const minute = 60_000;
const hour = 60 * minute;

export const defaultThreshold: SpikeThreshold = { events: 20, per: 5 * minute };

const slicesInAWindow = 10;
/** A spike is this many times the usual rate over a window, or twice as many over a fifth of one. */
const timesUsual = 5;
/** A rate is usual once it was kept up for this many windows, or for this share of a group's life. */
const windowsToBeUsual = 48;
const shareToBeUsual = 1 / 4;
/** A burst that keeps coming back, as a job's does, is usual too: each counts as this many windows. */
const windowsForASpike = 9;
/** In this many windows, a week by default, history fades to about a third. */
const windowsToFade = 2016;
/** After this many windows well below the threshold, a spike is over. */
const windowsToEnd = 2;
/** What is left of the peak after each window. */
const peakKept = 0.8;

/** `past` has periods in which a group's events were only counted: their lengths and events. */
export function newRate(now: number, past: readonly [time: number, events: number][] = []): Rate {
  const rate: Rate = { recent: [], current: { start: now, events: 0, spikes: 0 }, history: [] };
  for (const [time, events] of past) remember(rate, time, events, 0);
  return rate;
}

/** Counts an event of a group that was first seen at `firstSeen`, and gives its spike, if any. */
export function addToRate(
  rate: Rate,
  threshold: SpikeThreshold,
  firstSeen: number,
  now: number,
): Spike | undefined {
  const { per } = threshold;
  if (now - rate.current.start >= per) closeWindow(rate, per, now);
  rate.current.events++;
  const slice = rate.recent.at(-1);
  if (slice && now - slice[0] < per / slicesInAWindow) slice[1]++;
  else rate.recent = [...rate.recent.filter(([start]) => now - start <= per), [now, 1]];

  // Until its first window has ended, a group has no usual rate, and its alert is the news.
  if (now - firstSeen < per) return undefined;
  const usual = usualEvents(rate, per, firstSeen);
  const events = eventsSince(rate, now - per);
  const latest = eventsSince(rate, now - per / 5);
  const isFarAbove = (base: number) =>
    events >= Math.max(threshold.events, timesUsual * base) ||
    latest >= Math.max(threshold.events, (2 * timesUsual * base) / 5);
  const isOver = isFarAbove(usual);

  let spike = rate.spike && now - rate.spike.until <= windowsToEnd * per ? rate.spike : undefined;
  // A spike is announced as it starts, so only its first window shows how large it is.
  const size = spike && now - spike.since > per ? spike.size : undefined;
  const hasGrown = !!size && isFarAbove(Math.max(atMostPeak(rate, size), threshold.events));
  if (isOver && (!spike || hasGrown)) {
    spike = rate.spike = { since: now, until: now };
    rate.current.spikes++;
  }
  if (!spike) return undefined;
  if (!size || !spike.size) {
    spike.size = Math.max(spike.size ?? 0, events);
    rate.peak = Math.max(rate.peak ?? 0, events);
  }
  if (isOver || events >= Math.max(threshold.events, timesUsual * usual) / 2) spike.until = now;
  if (!isOver) return undefined;
  return { start: spike.since - per, describe: () => describe(events, usual, per) };
}

export function isSpiking(rate: Rate, { per }: SpikeThreshold, now: number): boolean {
  return !!rate.spike && now - rate.spike.until < per;
}

function describe(events: number, usual: number, per: number): string {
  const time = per % minute ? counted(per / 1000, "second") : counted(per / minute, "minute");
  const most = Math.max(Math.round(usual), 1);
  return `${counted(events, "event")} in ${time}, where up to ${most} ${most > 1 ? "are" : "is"} usual`;
}

function eventsSince({ recent }: Rate, time: number): number {
  return recent.reduce((sum, [start, events]) => (start >= time ? sum + events : sum), 0);
}

/** A rate that has not had the time to become usual hides others only for as long as it lasts. */
function atMostPeak({ peak = Infinity }: Rate, events: number): number {
  return Math.min(events, peak);
}

/** The usual rate, as events in a window. */
function usualEvents(rate: Rate, per: number, firstSeen: number): number {
  const life = rate.current.start - firstSeen;
  let time = 0;
  let spikes = 0;
  let whileYoung = 0;
  for (const entry of rate.history) {
    time += entry[1];
    spikes += entry[2];
    const events = (2 ** (entry[0] / 4) * per) / hour;
    if (time / per + spikes * windowsForASpike >= windowsToBeUsual) {
      return Math.max(events, whileYoung);
    }
    if (time >= life * shareToBeUsual) whileYoung ||= atMostPeak(rate, events);
  }
  return whileYoung;
}

function closeWindow(rate: Rate, per: number, now: number): void {
  const { start, events, spikes } = rate.current;
  const kept = Math.exp((start - now) / (windowsToFade * per));
  rate.history = rate.history
    .map(([level, time, count]): Rate["history"][0] => [
      level,
      Math.round(time * kept),
      Number((count * kept).toFixed(5)),
    ])
    .filter(([, time]) => time > per / 100);
  if (events > 0) remember(rate, per, events, spikes);
  const peak = Math.max((rate.peak ?? 0) * peakKept, events);
  rate.peak = Number((peak * peakKept ** ((now - start) / per - 1)).toFixed(2));
  rate.current = { start: now, events: 0, spikes: 0 };
}

/** Levels are of events an hour, so that they outlast a change of `per`. Four make a doubling. */
function remember({ history }: Rate, time: number, events: number, spikes: number): void {
  const level = Math.round(4 * Math.log2((events * hour) / time));
  const entry = history.find(([other]) => other === level);
  if (entry) {
    entry[1] += time;
    entry[2] += spikes;
  } else {
    history.push([level, time, spikes]);
    history.sort((a, b) => b[0] - a[0]);
  }
}
