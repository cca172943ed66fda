import { expect, test } from "vitest";
import { RecordWindow } from "./record-window.js";

const keys = Array.from({ length: 4500 }, (_, index) => 3 * index + 3);
const record = { timestamp: "2026-03-01T12:00:00Z", level: "info", name: "app", message: "" };

/** Fetches pages until a side has no more. Returns the keys that came, and the most rows held. */
function walk(window, side) {
  const met = [];
  let most = 0;
  while (window.hasMore[side]) {
    const { after = 0, before = Infinity, order, limit } = window.request(side);
    const left = keys.filter((key) => key > after && key < before);
    const page = (order === "newest" ? left.reverse() : left).slice(0, limit);
    const next = left.length > limit ? page.at(-1) : undefined;
    window.take(side, { records: page.map((key) => ({ key, record })), next, latest: keys.at(-1) });
    met.push(...page);
    most = Math.max(most, window.rows.length);
  }
  return { met, most };
}
const held = (window) => window.rows.map(({ key }) => key);

test("paging meets every record once, in a bounded window, and can come back", () => {
  const window = new RecordWindow("newest");
  expect(walk(window, "older")).toEqual({ met: keys.toReversed(), most: 2000 });
  expect(held(window)).toEqual(keys.slice(0, 2000));
  expect(walk(window, "newer")).toEqual({ met: keys.slice(2000), most: 2000 });
  expect(walk(window, "older").met).toEqual(keys.slice(0, 2500).reverse());
});

test.each([300, 301])("a window that starts at key %i has no gap and no repeat there", (key) => {
  const window = new RecordWindow(key);
  expect([...walk(window, "older").met.reverse(), ...walk(window, "newer").met]).toEqual(keys);
});
