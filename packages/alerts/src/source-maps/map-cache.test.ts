import { expect, test } from "vitest";
import { MapCache } from "./map-cache.js";

const mapOfSize = (size) => ({ sources: [], mappings: ";".repeat(size) });

function cacheWith(read, limits) {
  const reports = [];
  const find = async (path) => ({ name: path, version: path, read: () => read(path) });
  return { reports, cache: new MapCache(find, ({ message }) => reports.push(message), limits) };
}

test("past its size, the cache forgets its oldest map", async () => {
  const reads = [];
  const read = (path) => reads.push(path) && mapOfSize(400);
  const { cache } = cacheWith(read, { size: 1000, patience: 60_000 });
  for (const path of ["a", "b", "a", "c", "c", "b", "a"]) await cache.get(path, undefined);
  expect(reads).toEqual(["a", "b", "c", "a"]);
});

test("a map that never comes counts as missing", async () => {
  const { cache, reports } = cacheWith(() => new Promise(() => {}), { size: 1000, patience: 5 });
  expect(await cache.get("a.js", undefined)).toBeUndefined();
  expect(reports).toEqual(["The source map a.js is not used: It did not come in 5 ms."]);
});
