// A server rejects an entry that is too large, or too slow to apply for its size.
import { expect, it } from "vitest";
import { seededRandom } from "../support/random.mjs";
import { syncAll, twoDevices } from "./devices.mjs";

const length = 50_000;
const numbers = Array.from({ length }, (_, index) => index);

const writes = {
  moves: (dict, { below }, done) => dict.move("list", done + below(length - done), done),
  deletions: (dict, { below }, done) => dict.delete(["list", below(length - done)]),
  insertions: (dict, { below }, done) => dict.splice("list", below(length + done), 0, -2 - done),
};

it.each(Object.keys(writes))(
  "syncs and undoes 50,000 %s within the default limits",
  async (kind) => {
    const { one, other } = await twoDevices({ list: numbers });
    const textOf = (dict) =>
      dict
        .get("list")
        .filter((item) => item !== -1)
        .join();
    const random = seededRandom(1);
    one.device.isOnline = false;
    one.transact(() => numbers.forEach((done) => writes[kind](one, random, done)));
    // Every index in the entry is then out of date.
    other.splice("list", 0, 0, -1);
    await syncAll(other);
    await syncAll(one, other);
    // A failing toBe would print it all.
    expect([textOf(other) === textOf(one), textOf(other) === numbers.join()]).toEqual([
      true,
      false,
    ]);

    expect(one.undo()).toBe(true);
    await syncAll(one, other);
    expect([textOf(other) === numbers.join(), one.conflicts.length]).toEqual([true, 0]);
  },
);
