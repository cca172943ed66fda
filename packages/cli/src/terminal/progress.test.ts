import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { startProgress } from "./progress.js";

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

function record(isTTY) {
  const written = [];
  const terminal = { isTTY, columns: 20, write: (text) => written.push(text) };
  const progress = startProgress("Reading a-very-long-name.log", terminal);
  progress.update(1, 10);
  vi.advanceTimersByTime(600);
  progress.update(4, 10);
  progress.update(5, 10);
  progress.clear();
  return written;
}

test("slow work draws one line that fits the terminal, and erases it", () => {
  expect(record(true)).toEqual(["\r\x1b[KReading a-very- 40%", "\r\x1b[K"]);
});

test("a pipe gets no progress", () => {
  expect(record(false)).toEqual([]);
});
