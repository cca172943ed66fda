import fc from "fast-check";
import { expect, test } from "vitest";
import { cutText, textStart, truncate } from "./text.js";

test("a text is cut between characters, as late as the limit allows", () => {
  const characters = fc.array(fc.constantFrom("a", "é", "e\u0301", "語", "😀", "👨‍👩‍👧", "🇫🇷", "👍🏽"));
  const property = fc.property(characters, fc.nat(40), (list, limit) => {
    const starts = list.map((_, index) => list.slice(0, index + 1).join(""));
    const longest = (room) => starts.findLast((start) => start.length <= room) ?? "";
    const text = list.join("");
    expect(textStart(text, limit)).toBe(longest(limit));
    expect(truncate(text, limit + 1)).toBe(text.length <= limit + 1 ? text : `${longest(limit)}…`);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("a record's limit splits no pair, and cutting again changes nothing", () => {
  const cut = cutText(`a${"😀".repeat(40_000)}`);
  expect(cut).toMatch(/^a😀+…\[cut from 80001 characters\]$/u);
  expect(cutText(cut)).toBe(cut);
});

test("endless combining marks are still cut near the limit", () => {
  expect(textStart(`e${"\u0301".repeat(1000)}`, 100)).toHaveLength(100);
});
