import { PathError } from "@daybook/replica";
import { memoryStorage } from "@daybook/storage";
import { storageConformance } from "@daybook/storage/conformance";
import { describe, expect, it } from "vitest";
import { openTestDict } from "../../../../test/support/dicts.mjs";
import { seededRandom } from "../../../../test/support/random.mjs";
import { randomWritesInitial, writeAtRandom } from "../../../../test/support/random-writes.mjs";
import { followedStorage } from "./followed-storage.js";
import { Playback } from "./playback.js";
import { StoredValue } from "./stored-value.js";

describe("a followed storage", () => {
  it.each(storageConformance(() => followedStorage(memoryStorage(), true)))("$name", ({ run }) =>
    expect(run()).resolves.toBeUndefined(),
  );
});

describe("a stored value", () => {
  it("takes every change of writers that race, and stays short", async () => {
    const storage = memoryStorage();
    const writers = [1, 2, 3].map(() => new StoredValue(storage.open("count"), 0));
    await Promise.all(
      writers.map(async (value) => {
        for (let turn = 0; turn < 400; turn++) await value.update((count) => count + 1);
      }),
    );
    expect(await Promise.all(writers.map((value) => value.read()))).toEqual([1200, 1200, 1200]);
    expect((await storage.open("count").read(0)).lines.length).toBeLessThan(400);
  });

  it.each([
    ['{"version":2,"value":1}', "line 1 of its log: it needs a newer Daybook"],
    ['{"version":1,', "line 1 of its log: it is damaged"],
  ])("refuses %s", async (line, message) => {
    const log = memoryStorage().open("count");
    await log.append([line]);
    await expect(new StoredValue(log, 0).update(() => 1)).rejects.toThrow(message);
  });
});

it.each([1, 2, 3, 4, 5, 6])(
  "a playback gives the states that history has, at any time and after any restart (seed %i)",
  async (seed) => {
    const random = seededRandom(seed);
    const storage = memoryStorage();
    const open = (options) => openTestDict({ storage, initial: randomWritesInitial, ...options });
    let dicts = [await open(), await open()];
    const start = (place) => new Playback("test", storage.open("test"), place, expect.unreachable);
    let playback = start({ id: "", position: 0 });
    const played = [];
    async function play(most) {
      await playback.read();
      for (let left = most; left > 0 && playback.upcoming; left--) {
        const { upcoming } = playback;
        played.push({ ...upcoming, id: upcoming.describe().id, state: upcoming.get([]) });
        playback.advance();
        random.pick(played).before([]);
      }
    }

    for (let round = 0; round < 40; round++) {
      if (round === 20) {
        const upgrade = { version: 2, migrations: { 2: (state) => ({ ...state, added: 1 }) } };
        await Promise.all(dicts.map((dict) => dict.close()));
        dicts = [await open(upgrade), await open(upgrade)];
      }
      for (let count = 0; count < 6; count++) {
        const dict = random.pick(dicts);
        try {
          if (random.chance(0.15)) dict.update("list", (list) => void list.reverse());
          else dict.transact(() => [1, 2].forEach(() => writeAtRandom(dict, random)));
        } catch (error) {
          if (!(error instanceof PathError)) throw error;
        }
      }
      await Promise.all(dicts.map((dict) => dict.flush()));
      await play(random.below(9));
      if (random.chance(0.2)) playback = start(playback.place);
    }
    do await play(Infinity);
    while (!playback.isFinished);

    const dict = await open({ version: 2 });
    const left = [...played];
    for (const { id, position } of await dict.history()) {
      const [before, after] = [await dict.at(position - 1), await dict.at(position)];
      const entry = left[0]?.id === id ? left.shift() : undefined;
      const told = entry ? [entry.before([]), entry.get([]), entry.state] : [after, after, after];
      expect(told).toEqual([before, after, after]);
    }
    expect(left).toEqual([]);
    expect(played.length).toBeGreaterThan(60);
  },
);
