import { expect, onTestFinished, test, vi } from "vitest";
import { meter, OverdrawnError } from "./allowance.js";

/** Runs operations that take these many milliseconds each, against an allowance of 250. */
function runOperations(durations) {
  let now = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now);
  onTestFinished(() => clock.mockRestore());
  const beforeOperation = meter(250);
  for (const duration of durations) {
    beforeOperation();
    now += duration;
  }
}

test("many slow operations overdraw the allowance", () => {
  expect(() => runOperations([100, 100, 100, 100, 100])).toThrow(OverdrawnError);
});

test("one pause of the process does not, however long", () => {
  expect(() => runOperations([100, 60_000, 100, 1])).not.toThrow();
});
