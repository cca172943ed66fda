import fc from "fast-check";
import { expect, test } from "vitest";
import { addToRate, defaultThreshold, newRate } from "./spikes.js";

const minute = 60_000;
const [hour, day] = [60, 24 * 60];

/** The minutes in which spikes begin, for Poisson traffic at a rate a minute. */
function spikesIn(minutes: number, rateAt: (minute: number) => number, seed = 1): number[] {
  const integers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 20_011 });
  const draws = integers.map((integer) => -Math.log((integer + 1) / 2 ** 31));
  const rate = newRate(0);
  const starts = new Set<number>();
  let drawn = 0;
  addToRate(rate, defaultThreshold, 0, 0);
  for (let at = 0; at < minutes; at++) {
    const wait = () => draws[drawn++ % draws.length]! / rateAt(at);
    for (let time = at + wait(); time < at + 1; time += wait()) {
      const spike = addToRate(rate, defaultThreshold, 0, time * minute);
      if (spike) starts.add(Math.floor((spike.start + defaultThreshold.per) / minute));
    }
  }
  return [...starts];
}

/** From a twentieth of the peak at night. It begins at noon. */
const daily = (at: number) => 0.525 + 0.475 * Math.cos((2 * Math.PI * at) / day);
const officeHours = (at: number) => Number(at % day < 8 * hour && at % (7 * day) < 5 * day);

test.each([1, 3, 10])("an error at up to %i a minute has no spike in nine days", (peak) => {
  for (const shape of [() => 1, daily, officeHours]) {
    expect(spikesIn(9 * day, (at) => peak * shape(at), peak)).toEqual([]);
  }
});

test("a jump is a spike within a minute, once, and so is a smaller one later", () => {
  const rateAt = (at: number) => {
    if (at >= day && at < day + 2 * hour) return 300;
    return at >= day + 3 * hour && at < day + 3 * hour + 5 ? 60 : 1 / 60;
  };
  expect(spikesIn(2 * day, rateAt)).toEqual([day, day + 3 * hour]);
});

test.each([
  [3, []],
  [20, [6 * hour]],
])("a noisy error that grows %i times has the spikes %j", (factor, spikes) => {
  expect(spikesIn(7 * hour, (at) => (at < 6 * hour ? 20 : 20 * factor))).toEqual(spikes);
});

test("a new group's first burst is no spike, and does not hide the next", () => {
  const rateAt = (at: number) => (at % (2 * hour) < 10 ? 100 : 0);
  expect(spikesIn(3 * hour, rateAt)).toEqual([2 * hour]);
});

/** An hourly error, and from the second day on these stretches: their minutes and their rates. */
function afterADay(...stretches: [minutes: number, rate: number][]): number[] {
  const rates = stretches.flatMap(([minutes, rate]) => Array<number>(minutes).fill(rate));
  const spikes = spikesIn(day + 4 * hour, (at) => rates[at - day] ?? 1 / 60);
  return spikes.map((at) => at - day);
}

test("a spike that grows to many times its size is a new one, within a minute", () => {
  expect(afterADay([1, 30], [59, 3], [30, 100], [30, 2000])).toEqual([0, 60, 90]);
});

test("a large spike that has ebbed does not hide the next", () => {
  expect(afterADay([1, 1000], [119, 3], [30, 100])).toEqual([0, 120]);
});

test.each<[string, ...[number, number][]]>([
  ["1,000 in ten minutes", [10, 100]],
  ["1,000 in a minute", [1, 1000]],
  ["a rise over ten minutes", [2, 30], [2, 60], [3, 100], [3, 200]],
  ["a spike that doubles", [30, 50], [30, 100]],
  ["a spike with a long tail", [5, 200], [120, 6]],
  ["a spike in waves", [1, 500], [9, 3], [1, 500], [9, 3], [1, 500]],
])("%s is one spike", (_, ...stretches) => {
  expect(afterADay(...stretches)).toEqual([0]);
});

test("a jump is one spike, wherever in a window it begins", () => {
  for (let lead = 0; lead < 10; lead++) expect(afterADay([lead, 1], [10, 100])).toEqual([lead]);
});

test("a new group's long flood does not hide the next, once it has ended", () => {
  expect(spikesIn(3 * hour, (at) => (at < 30 || at >= 100 ? 100 : 0.1))).toEqual([100]);
});

test("a rate that stays, and a burst that comes every hour, become usual", () => {
  expect(spikesIn(5 * day, (at) => (at < day ? 0.01 : 20 * officeHours(at)))).toHaveLength(1);
  const hourly = spikesIn(3 * day, (at) => (at % hour ? 0 : 40));
  expect(hourly.length).toBeLessThanOrEqual(5);
});
