import { expect, it } from "vitest";
import { openTestDict } from "../support/dicts.mjs";

const parts = Array.from({ length: 70 }, (_, index) => String(index).padEnd(1_000_000));

it.each([
  ["top-level keys", { ...parts }],
  ["one object", { photos: { ...parts } }],
  ["one array", { photos: parts }],
])("imports 70 MB in %s, which is more than one entry holds", async (_, state) => {
  const dict = await openTestDict();
  const text = JSON.stringify(state);
  dict.import(text);
  // A failing toEqual would print it all.
  expect(JSON.stringify(dict.get([])) === text).toBe(true);
});
