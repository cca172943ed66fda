// Periods are in UTC, so that all processes agree on them and no hour comes twice.
import { parseDuration } from "../../duration.js";

export type RollingInterval = "day" | "hour";

const hour = 3_600_000;
const day = 24 * hour;

/** An hour of the clock, during which a log stays in one period. */
export interface ClockHour {
  readonly start: number;
  readonly end: number;
  /** The period's part in a file's name. */
  readonly period: string;
}

export function hourAt(time: number, every: RollingInterval | undefined): ClockHour {
  const start = Math.floor(time / hour) * hour;
  const [date = "", clock = ""] = new Date(start).toISOString().split("T");
  const period = every === "hour" ? `${date}T${clock.slice(0, 2)}` : date;
  return { start, end: start + hour, period: every ? period : "" };
}

/** When a period ended. One that names no time never does. */
export function endOfPeriod(period: string): number {
  const end = period.includes("T")
    ? Date.parse(`${period}:00Z`) + hour
    : Date.parse(`${period}T00:00Z`) + day;
  return Number.isNaN(end) ? Infinity : end;
}

/** The milliseconds in an age such as `"14d"` or `"1h 30m"`. Throws if it is not one. */
export function parseAge(age: string | number): number {
  const milliseconds = typeof age === "string" ? parseDuration(age) : age;
  if (typeof milliseconds === "number" && milliseconds > 0) return milliseconds;
  throw new RangeError(
    `maxAge must be an age such as "30m", "12h", "14d" or "2w", or a number of milliseconds, not ${JSON.stringify(age)}.`,
  );
}
