import { countWhile } from "@daybook/core";
import { bands, sum, type Tally } from "./tally.js";
import { day, edgesOf, hour, roundStep } from "./time-steps.js";

/** In milliseconds. `to` is exclusive. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

export interface Histogram {
  /** One more than there are bars, unless there are none. */
  readonly edges: readonly number[];
  readonly step: number;
  /** For each bar, the count in each band. */
  readonly bars: readonly (readonly number[])[];
  /** The records that are dated before the first bar, and after the last. */
  readonly strays: readonly (Span & {
    readonly side: "before" | "after";
    readonly records: number;
  })[];
}

type Period = readonly [start: number, records: number];

const fewestBars = 15;
/** Records on the far side of so long a silence come from a wrong clock, or are history. */
const longestSilence = 92 * day;
/** So small a share of the records, at either end, may not stretch the chart far. */
const strayShare = 0.02;

/** Bars of a round length over the wanted span. An open end goes as far as most records do. */
export function toHistogram(tally: Tally, wanted: Partial<Span>, mostBars: number): Histogram {
  const { period, counts } = tally;
  if (counts.size === 0) return { edges: [], step: period, bars: [], strays: [] };
  const periods = [...counts]
    .map(([start, all]): Period => [start, sum(all)])
    .sort(([a], [b]) => a - b);
  const usual = withoutStrays(periods);
  const to = wanted.to ?? usual.at(-1)![0] + period;
  const from = Math.min(wanted.from ?? Math.min(usual[0]![0], to - fewestBars * period), to - 1);
  const step = roundStep((to - from) / mostBars, period);
  const edges = edgesOf(from, to, step);

  const bars = edges.slice(1).map(() => bands.map(() => 0));
  const outside: Record<"before" | "after", Period[]> = { before: [], after: [] };
  for (const [start, records] of periods) {
    const index = countWhile(edges.length, (place) => edges[place]! <= start) - 1;
    const bar = bars[index];
    if (bar) counts.get(start)!.forEach((count, band) => (bar[band]! += count));
    else outside[index < 0 ? "before" : "after"].push([start, records]);
  }
  const strays = (["before", "after"] as const).flatMap((side) => {
    const some = outside[side];
    return some[0]
      ? [{ side, from: some[0][0], to: some.at(-1)![0] + period, records: recordsIn(some) }]
      : [];
  });
  return { edges, step, bars, strays };
}

function recordsIn(periods: readonly Period[]): number {
  return sum(periods.map(([, records]) => records));
}

function withoutStrays(periods: readonly Period[]): Period[] {
  const runs: Period[][] = [];
  periods.forEach((one, index) => {
    if (index === 0 || one[0] - periods[index - 1]![0] > longestSilence) runs.push([]);
    runs.at(-1)!.push(one);
  });
  const age = (run: Period[]) => Math.abs(Date.now() - run[0]![0]);
  const [main = []] = runs.sort((a, b) => recordsIn(b) - recordsIn(a) || age(a) - age(b));

  const few = recordsIn(main) * strayShare;
  const pastTheFew = (ordered: Period[]) => {
    let passed = 0;
    return ordered.find(([, records]) => (passed += records) > few)![0];
  };
  const [first, last] = [pastTheFew(main), pastTheFew([...main].reverse())];
  const margin = Math.max(2 * (last - first), hour);
  return main.filter(([start]) => start >= first - margin && start <= last + margin);
}
