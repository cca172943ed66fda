// How people, and then events, change a group's status.
import type { LogRecord } from "@daybook/core";
import { day, type Head } from "./group.js";
import type { StatusChange } from "./views.js";

/** An event's time, by the server's clock as far as the sender's can be compared with it. */
export interface EventTime {
  readonly time: number;
  readonly isCertain: boolean;
}

/** A smaller offset may be no more than the time that the request took. */
const leastOffset = 30_000;
/** A clock may be years slow, so after this long an unchecked timestamp keeps no group resolved. */
const longestDelay = 30 * day;

export function timeOf({ timestamp }: LogRecord, clockOffset: number | undefined): EventTime {
  const correction = clockOffset && Math.abs(clockOffset) >= leastOffset ? clockOffset : 0;
  return { time: timestamp.getTime() + correction, isCertain: clockOffset !== undefined };
}

export function changeStatus(group: Head, change: StatusChange, now: number): void {
  const isInNextRelease = change === "resolved-in-next-release";
  const status = isInNextRelease ? "resolved" : change;
  const at = group.resolution?.at ?? now;
  group.resolution = status === "resolved" ? { at, isInNextRelease } : undefined;
  if (group.status === status) return;
  group.status = status;
  group.returnedAt = undefined;
  // The return of a resolved fault is news. What happened before one was muted is not.
  const kept = status === "resolved" ? [] : Object.entries(group.destinations);
  group.destinations = Object.fromEntries(
    kept.map(([destination, told]) => [destination, { ...told, untold: 0 }]),
  );
}

/** Reopens a resolved group, unless the event is from before its fix. */
export function reopen(group: Head, event: EventTime, isReleaseSeen: boolean, now: number): void {
  const { resolution } = group;
  if (!resolution || (resolution.isInNextRelease && isReleaseSeen)) return;
  const isBelieved = event.isCertain || now - resolution.at < longestDelay;
  if (event.time < resolution.at && isBelieved) return;
  group.status = "open";
  group.resolution = undefined;
  group.returnedAt = now;
}
