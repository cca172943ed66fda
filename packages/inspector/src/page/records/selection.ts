// What the address asks of the server.
import { levels, parseDuration } from "@daybook/core";
import type { RecordSelection, RecordsInfo } from "../../record-messages.js";
import { scopeIn, type Route } from "../route.js";
import { longestPeriod } from "./tally.js";
import { day, minute, second } from "./time-steps.js";

/** How far ahead of the server's a sender's clock may be, for its record to count as recent. */
const clockSlack = 5 * minute;
/** So few are counted by the second, though the server must read each of them for that. */
const fewRecords = 20_000;

export function levelIn({ level = "" }: Route): number | undefined {
  return Object.hasOwn(levels, level) ? levels[level as keyof typeof levels] : undefined;
}

/** The length of a span that ends now. A fixed span outranks it. */
export function durationIn({ last, from, to }: Route): number | undefined {
  return (from ?? to) === undefined && last ? parseDuration(last) || undefined : undefined;
}

/** The length of the periods to count in. */
export function periodFor(route: Route, { now, since, records }: RecordsInfo): number {
  const asked = durationIn(route) ?? (route.to ?? now) - (route.from ?? -Infinity);
  if (asked < 15 * minute || records <= fewRecords) return second;
  return Math.min(asked, now - since) <= 3 * day ? minute : longestPeriod;
}

/** A span that ends now is made of whole periods, which the server counts from its index. */
export function selectionFor(route: Route, now: number, period: number): RecordSelection {
  const duration = durationIn(route);
  const floor = (time: number) => Math.floor(time / period) * period;
  const time = duration
    ? { start: floor(now - duration), finish: floor(now + clockSlack) + period - 1 }
    : { start: route.from, finish: route.to === undefined ? undefined : route.to - 1 };
  return { ...scopeIn(route), ...time, text: route.q?.trim() || undefined, level: levelIn(route) };
}
