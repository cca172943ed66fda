import { levels, type LogRecord } from "@daybook/core";

/** Levels are drawn in four colours, the gravest at the bottom, where it is easiest to compare. */
export const bands = ["error", "warn", "info", "debug"] as const;

export function bandOf({ levelnum }: LogRecord): number {
  const band = bands.findIndex((name) => levelnum >= levels[name]);
  return band < 0 ? bands.length - 1 : band;
}

export interface Histogram {
  readonly start: number;
  /** Milliseconds in each bar. */
  readonly step: number;
  /** For each bar, the count in each band. */
  readonly bars: readonly (readonly number[])[];
}

export const barCount = 60;
const [second, minute, hour] = [1000, 60_000, 3_600_000];
const roundSteps = [
  ...[1, 10, 50, 100, 250, 500],
  ...[second, minute].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((count) => count * unit)),
  ...[1, 2, 3, 6, 12, 24].map((count) => count * hour),
];

/** Bars of a round length that end with the latest of the chosen records and cover them all. */
export function countByTime(records: readonly LogRecord[], chosen: readonly number[]): Histogram {
  if (chosen.length === 0) return { start: 0, step: second, bars: [] };
  let [earliest, latest] = [Infinity, -Infinity];
  for (const index of chosen) {
    const time = records[index]!.timestamp.getTime();
    earliest = Math.min(earliest, time);
    latest = Math.max(latest, time);
  }
  const least = (latest - earliest) / (barCount - 1);
  const day = 24 * hour;
  const step = roundSteps.find((round) => round >= least) ?? Math.ceil(least / day) * day;
  const start = (Math.floor(latest / step) - barCount + 1) * step;
  const bars = Array.from({ length: barCount }, () => bands.map(() => 0));
  for (const index of chosen) {
    const record = records[index]!;
    bars[Math.floor((record.timestamp.getTime() - start) / step)]![bandOf(record)]!++;
  }
  return { start, step, bars };
}
