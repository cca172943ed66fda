import { memoryStorage } from "@daybook/storage";
import { expect, it } from "vitest";
import { openTestDict } from "../support/dicts.mjs";
import { seededRandom } from "../support/random.mjs";

const keys = [..."abcde"];
const kinds = {
  Map: () => new Map(keys.map((key) => [key, { of: key }])),
  Set: () => new Set(keys),
  object: () => Object.fromEntries(keys.map((key) => [key, { of: key }])),
};
const keysOf = (value) => (value.keys ? [...value.keys()] : Object.keys(value)).join("");

it.each(["Map", "Set"])("undoing a %s's clear() gives its order back, each time", async (kind) => {
  const storage = memoryStorage();
  const dict = await openTestDict({ storage, initial: { all: kinds[kind]() } });
  dict.update("all", (all) => all.clear());
  dict.undo();
  expect(keysOf(dict.get("all"))).toBe("abcde");
  await dict.flush();
  dict.redo();
  dict.undo();
  await dict.flush();
  expect(keysOf((await openTestDict({ storage })).get("all"))).toBe("abcde");
});

it.each(Object.keys(kinds))(
  "the keys of a %s return in their order, behind the rest",
  async (kind) => {
    const dict = await openTestDict({ initial: { all: kinds[kind]() } });
    dict.transact(() => [..."cae"].map((key) => dict.pop("all", key)));
    dict.undo();
    expect(keysOf(dict.get("all"))).toBe("bdace");
  },
);

it("keeps the order at every level, whatever else the write did", async () => {
  const state = Object.fromEntries(keys.map((key) => [key, kinds.object()]));
  for (let seed = 0; seed < 100; seed++) {
    const random = seededRandom(seed);
    const dict = await openTestDict();
    dict.set([], state);
    const empty = (path) => {
      for (let left; (left = Object.keys(dict.get(path))).length > 0;) {
        const child = [...path, random.pick(left)];
        if (path.length === 0) empty(child);
        else if (random.chance(0.3)) dict.set([...child, "edited"], true);
        dict.delete(child);
        if (random.chance(0.2)) dict.set(child, {});
      }
    };
    dict.transact(() => empty([]));
    dict.undo();
    expect(JSON.stringify(dict.get([])), `seed ${seed}`).toBe(JSON.stringify(state));
  }
});
