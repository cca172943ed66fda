import { recordFromJson } from "@daybook/core";
import { expect, test } from "vitest";
import { Sieve } from "../sieve.js";
import { compileRecordFilter, termFor } from "./filter.js";
import { countByTime } from "./histogram.js";
import { RecordLog } from "./record-log.js";

const json = (fields) => ({
  timestamp: "2026-03-01T12:00:00.000Z",
  level: "info",
  name: "app.db",
  message: "Query was slow",
  ...fields,
});
const tags = { id: 7, user: { role: "a=b" }, "odd key": 'say "hi"\n', empty: "" };

test.each([
  ["SLOW query", true],
  ['"was slow"', true],
  ['"slow was"', false],
  ['"was sl', true],
  ["-slow", false],
  ["id=7 -id=8", true],
  ["user.role=a=b", true],
  ["name=app", true],
  ["name=ap", false],
  ["level=INFO", true],
  ["absent=undefined", false],
  [termFor("odd key", tags["odd key"]), true],
  [termFor("empty", ""), true],
])("the filter %s gives %s", (text, expected) => {
  expect(compileRecordFilter({ text })(recordFromJson(json({ tags })))).toBe(expected);
});

test("the chart counts each record once, in bars of a round length", () => {
  const records = [
    json({ level: "trace" }),
    json({ level: "alert", timestamp: "2026-03-01T12:20:29.999Z" }),
    json({ level: "notice", timestamp: "2026-03-01T12:20:00.000Z" }),
  ].map(recordFromJson);
  const { start, step, bars } = countByTime(records, [0, 1, 2]);
  expect([new Date(start).toISOString(), step]).toEqual(["2026-03-01T11:50:30.000Z", 30_000]);
  expect([bars[19], bars[59]]).toEqual([
    [0, 0, 0, 1],
    [1, 0, 1, 0],
  ]);
});

test("the oldest records make way, a filter keeps its place, and a gap is noticed", () => {
  const log = new RecordLog(3);
  const sieve = new Sieve(log.records, ({ message }) => message !== "c");
  const take = (messages, cursor) => {
    sieve.shift(log.take({ records: messages.map((message) => json({ message })), cursor }));
    sieve.advance(Infinity);
    return [sieve.matches.map((index) => log.records[index].message).join(""), log.hasGaps];
  };
  expect(take(["a", "b", "c"], 500)).toEqual(["ab", false]);
  expect(take(["d"], 501)).toEqual(["bd", false]);
  expect(take(["x"], 600)).toEqual(["dx", true]);
});
