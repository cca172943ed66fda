// Sound data with one part made odd gets much further into a program than random bytes do.
import { openDict } from "daybook";

const nested = (depth) => JSON.parse("[".repeat(depth) + "]".repeat(depth));
const tags = ["Set", "Map", "Date", "bigint", "graph", "instance", "bare", "number", "Error", "x"];

const oddValues = [
  ...[null, true, -1, 0, 1, 2, 0.5, 2 ** 53, -1e308, "", "__proto__", "constructor", "length", "$"],
  ...["\ud800", "x".repeat(70_000), [], {}, [[]], [null], nested(300), Array(5000).fill(0)],
  ...["set", "ensure", "delete", "push", "pop", "splice", "increment", "move", "migrate", "swap"],
  ...tags.flatMap((tag) => [5, [], [[1]], { a: 1 }, "x"].map((value) => ({ $: tag, value }))),
  JSON.parse('{"__proto__": {"polluted": true}}'),
];

const fields = [
  "version",
  "expect",
  "lists",
  "items",
  "after",
  "separate",
  "wait",
  "limit",
  "part",
];

/** A copy of JSON with one value replaced, removed or added. */
export function mutate(json, random) {
  if (typeof json !== "object" || json === null || random.chance(0.1))
    return random.pick(oddValues);
  const copy = Array.isArray(json) ? [...json] : { ...json };
  const key = random.pick(Object.keys(copy));
  if (key === undefined || random.chance(0.1)) copy[random.pick(fields)] = random.pick(oddValues);
  else if (random.chance(0.15)) delete copy[key];
  else copy[key] = mutate(copy[key], random);
  return copy;
}

/** Fills a storage with a dict that has had every kind of operation, and a migration last. */
export async function writeSample(storage, sync) {
  const dict = await openDict("sample", { storage, sync });
  dict.set([], { list: [{ id: 1 }, [2], 3], text: "text", count: 1n, set: new Set([1]) });
  dict.set("map", new Map([[new Date(0), { list: [] }]]));
  dict.push(["map", new Date(0), "list"], new Uint8Array(3));
  dict.update(["list", 0], (item) => void (item.done = true));
  dict.move("list", 0, 2);
  dict.splice("list", 0, 2, "a", "b");
  await dict.flush();
  dict.undo();
  dict.splice("text", 1, 2, "ea");
  dict.increment("count");
  dict.pop("set", 1);
  dict.delete(["list", 0]);
  if (sync) await dict.sync();
  await dict.close();
  const migrations = { 2: (state) => ({ state }) };
  await (await openDict("sample", { storage, sync, version: 2, migrations })).close();
  return (await storage.open("sample").read(0)).lines;
}
