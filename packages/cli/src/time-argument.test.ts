import { afterEach, expect, test, vi } from "vitest";
import { parseTime } from "./time-argument.js";

afterEach(() => vi.useRealTimers());

test.each([
  ["now", "2025-03-10T12:00:00.000Z"],
  ["90s", "2025-03-10T11:58:30.000Z"],
  ["1H", "2025-03-10T11:00:00.000Z"],
  ["1h30m", "2025-03-10T10:30:00.000Z"],
  ["1.5d", "2025-03-09T00:00:00.000Z"],
  ["250ms", "2025-03-10T11:59:59.750Z"],
  ["2025-03-01T12:00Z", "2025-03-01T12:00:00.000Z"],
  ["2025-03-01 12:00:05.5 +0200", "2025-03-01T10:00:05.500Z"],
])("%s is %s", (text, expected) => {
  vi.setSystemTime("2025-03-10T12:00:00Z");
  expect(parseTime(text).toISOString()).toBe(expected);
});

test("a time without a zone is local, and so is a bare day", () => {
  expect(parseTime("2025-03-01T08:30")).toEqual(new Date(2025, 2, 1, 8, 30));
  expect(parseTime("2025-03-01")).toEqual(new Date(2025, 2, 1));
});

test.each(["", "5", "1y", "01/02/2024", "2025-02-30", "2025-13-01", "2025-03-01T25:00"])(
  "%j is refused",
  (text) => expect(() => parseTime(text)).toThrow(/such as 90s/),
);
