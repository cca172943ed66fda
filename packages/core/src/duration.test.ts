import { expect, test } from "vitest";
import { parseDuration } from "./duration.js";

test.each([
  ["500ms", 500],
  ["0s", 0],
  ["30 s", 30_000],
  ["2m", 120_000],
  ["1h30m", 5_400_000],
  [" 1H  30m ", 5_400_000],
  ["1.5d", 129_600_000],
  ["2W", 1_209_600_000],
])("%j is %i ms", (text, milliseconds) => expect(parseDuration(text)).toBe(milliseconds));

test.each(["", " ", "14", "s", "3M", "1y", "-5s", "1.5.5s", "1h30", "5 seconds", "in 5s"])(
  "%j is no duration",
  (text) => expect(parseDuration(text)).toBeUndefined(),
);
