import { expect, test } from "vitest";
import { MapCache } from "./map-cache.js";

const mapOfSize = (size) => ({ sources: [], mappings: ";".repeat(size) });

function cacheWith(read, limits) {
  const reports = [];
  const cache = new MapCache(({ message }) => reports.push(message), limits);
  const get = (path) => cache.get({ name: path, path, version: path, read: () => read(path) });
  return { reports, get };
}

test("past its size, the cache forgets the map that was used least lately", async () => {
  const reads = [];
  const read = (path) => reads.push(path) && mapOfSize(400);
  const { get } = cacheWith(read, { size: 1000, patience: 60_000 });
  for (const path of ["a", "b", "a", "c", "c", "a", "b"]) await get(path);
  expect(reads).toEqual(["a", "b", "c", "b"]);
});

test("a map that never comes is given up", async () => {
  const { get, reports } = cacheWith(() => new Promise(() => {}), { size: 1000, patience: 5 });
  expect(await get("a.js")).toBe("unusable");
  expect(reports).toEqual(["The source map a.js is not used: It did not come in 5 ms."]);
});
