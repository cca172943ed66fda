import { expect, onTestFinished, test, vi } from "vitest";
import { toHistogram } from "./histogram.js";
import { sum, Tally } from "./tally.js";
import { day, edgesOf, hour, minute } from "./time-steps.js";

const noon = Date.parse("2026-03-01T12:00Z");

function tallyOf(...periods) {
  const tally = new Tally(minute);
  tally.add(periods.map(([time, records]) => [new Date(time).getTime(), 20, records]));
  return tally;
}

function inZone(zone) {
  vi.stubEnv("TZ", zone);
  onTestFinished(() => void vi.unstubAllEnvs());
}

test.each([
  [
    "2001 and 2099, beside two",
    1,
    ["2001-01-01", "2099-01-01", "2001-01-01"],
    ["before 2", "after 1"],
  ],
  ["three days late, beside many", 100, [noon - 3 * day], ["before 1"]],
  ["the limits of a Date", 100, [-8.64e15, 8.64e15], ["before 1", "after 1"]],
])("records dated %s are counted apart from the bars", (_name, records, times, expected) => {
  const usual = [0, 1, 2].map((index) => [noon + index * 10 * minute, records]);
  const tally = tallyOf(...usual, ...times.map((time) => [time, 1]));
  const { step, bars, strays } = toHistogram(tally, {}, 40);
  expect(step).toBe(minute);
  expect(bars.map(sum).filter(Boolean)).toEqual([records, records, records]);
  expect(strays.map(({ side, records }) => `${side} ${records}`)).toEqual(expected);
});

test("a few records over some days are all in the bars", () => {
  const tally = tallyOf([noon - 9 * day, 1], [noon, 5]);
  const { bars, strays } = toHistogram(tally, {}, 40);
  expect([bars.map(sum).filter(Boolean), strays]).toEqual([[1, 5], []]);
});

test("the bars cover a span that was asked for, however long, and stay few", () => {
  const span = { from: Date.parse("2000-01-01"), to: Date.parse("2100-01-01") };
  const { bars, strays } = toHistogram(tallyOf(["2001-01-01", 1], [noon, 5]), span, 40);
  expect([bars.map(sum).filter(Boolean), strays]).toEqual([[1, 5], []]);
  expect(bars.length).toBeLessThanOrEqual(41);
});

test.each([
  ["Europe/Berlin", [24, 23, 24]],
  ["Asia/Kathmandu", [24, 24, 24]],
])("a day's bar starts at midnight in %s", (zone, hours) => {
  inZone(zone);
  const edges = edgesOf(Date.parse("2026-03-28T12:00Z"), Date.parse("2026-03-30T12:00Z"), day);
  expect(edges.map((time) => new Date(time).toTimeString().slice(0, 5))).toEqual(
    Array(4).fill("00:00"),
  );
  expect(edges.slice(1).map((time, index) => (time - edges[index]) / hour)).toEqual(hours);
});

test("a tally that grows for hours takes longer periods, and loses no record", () => {
  const tally = new Tally(1000);
  tally.add(Array.from({ length: 27_000 }, (_, index) => [noon + index * 1000, 50, 2]));
  expect([tally.counts.size, tally.total]).toEqual([30, 54_000]);
});
