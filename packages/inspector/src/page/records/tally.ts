import { levels } from "@daybook/core";
import type { CountReply } from "../../record-messages.js";

/** Levels are drawn in four colours, the gravest at the bottom, where it is easiest to compare. */
export const bands = ["error", "warn", "info", "debug"] as const;

export function bandOf(levelnum: number): number {
  const band = bands.findIndex((name) => levelnum >= levels[name]);
  return band < 0 ? bands.length - 1 : band;
}

export const sum = (counts: readonly number[]) => counts.reduce((total, count) => total + count, 0);

/** Every time zone's hours and days begin at a multiple of it. */
export const longestPeriod = 15 * 60_000;
const mostPeriods = 20_000;

/** How many records match in each period, by band. */
export class Tally {
  /** By the period's start. Empty periods are absent. */
  counts = new Map<number, number[]>();

  constructor(public period: number) {}

  get total(): number {
    return sum([...this.counts.values()].map(sum));
  }

  add(periods: CountReply["periods"]): void {
    for (const [start, levelnum, records] of periods) this.#at(start)[bandOf(levelnum)]! += records;
    if (this.counts.size <= mostPeriods || this.period === longestPeriod) return;
    const finer = this.counts;
    this.counts = new Map();
    this.period = longestPeriod;
    for (const [start, counts] of finer)
      counts.forEach((count, band) => (this.#at(start)[band]! += count));
  }

  dropBefore(time: number): void {
    for (const start of this.counts.keys())
      if (start + this.period <= time) this.counts.delete(start);
  }

  #at(time: number): number[] {
    const start = Math.floor(time / this.period) * this.period;
    const counts = this.counts.get(start) ?? bands.map(() => 0);
    this.counts.set(start, counts);
    return counts;
  }
}
