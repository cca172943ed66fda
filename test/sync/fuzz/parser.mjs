// A damaged log must open, or be refused with an error that names the place.
import assert from "node:assert/strict";
import { DictDataError, httpSync, memoryStorage, openDict } from "daybook";
import { createServer } from "daybook/server";
import { seededRandom } from "../../support/random.mjs";
import { mutate, writeSample } from "./mutate.mjs";

const [seed, rounds] = process.argv.slice(2).map(Number);
const random = seededRandom(seed);
const totals = { accepted: 0, refused: 0 };
const server = createServer({ storage: memoryStorage() });
const fetch = (...call) => server.fetch(new Request(...call));
const samples = [
  await writeSample(memoryStorage()),
  await writeSample(memoryStorage(), httpSync({ url: "http://127.0.0.1", live: false, fetch })),
];
await server.close();

function damage(line) {
  if (random.chance(0.8)) return JSON.stringify(mutate(JSON.parse(line), random));
  const place = random.below(line.length);
  return line.slice(0, place) + random.pick(['"', "{", "]", "\\", "0"]) + line.slice(place + 1);
}

for (let round = 0; round < rounds * 40; round++) {
  const lines = random.pick(samples);
  const index = random.below(lines.length);
  const damaged = damage(lines[index]);
  const storage = memoryStorage();
  await storage.open("d").append(lines.with(index, damaged));
  const options = { storage, version: 2, migrations: { 2: (state) => ({ state }) } };
  try {
    const dict = await openDict("d", options);
    dict.on("error", () => {});
    const state = dict.export();
    await dict.compact();
    await dict.close();
    const again = await openDict("d", options);
    again.on("error", () => {});
    assert.equal(again.export(), state);
    await again.close();
    totals.accepted++;
  } catch (error) {
    const isClear =
      error instanceof DictDataError && /at line \d+|Cannot migrate/.test(error.message);
    assert(isClear, `${error.stack}\nfor ${damaged.slice(0, 2000)}`);
    totals.refused++;
  }
}
assert.equal({}.polluted, undefined);
console.log(JSON.stringify(totals));
