import { memoryStorage } from "@daybook/storage";
import { describe, expect, it } from "vitest";
import { openTestDict, readLines } from "../support/dicts.mjs";
import { startSyncServer } from "../support/sync.mjs";

const initial = { steps: [..."abcde"].map((name) => ({ name })) };
const order = (dict) =>
  dict
    .get("steps")
    .map(({ name }) => name)
    .join("");

describe("move", () => {
  it.each([
    [4, 0, "eabcd"],
    [0, 4, "bcdea"],
    [1, 3, "acdbe"],
    [3, 1, "adbce"],
  ])("takes the item at %i to %i, and can be undone", async (from, to, expected) => {
    const storage = memoryStorage();
    const dict = await openTestDict({ storage, initial });
    dict.move("steps", from, to);
    await dict.flush();
    expect([order(dict), order(await openTestDict({ storage }))]).toEqual([expected, expected]);
    expect((await dict.history({ path: ["steps", to] })).at(-1).operations).toEqual([
      { op: "move", path: ["steps"], from, to },
    ]);
    dict.undo();
    expect(order(dict)).toBe("abcde");
  });

  it.each([
    [["steps", -1, 0], /no index -1/],
    [["steps", 0, 5], /5 items has no index 5/],
    [["steps", 0.5, 1], /no index 0.5/],
    [[["steps", 0], 0, 1], /needs an array/],
    [["none", 0, 1], /no such value/],
  ])("refuses %j", async (call, message) => {
    const dict = await openTestDict({ initial });
    expect(() => dict.move(...call)).toThrow(message);
  });

  it("keeps a log in format 1 until an item really moves", async () => {
    const storage = memoryStorage();
    const dict = await openTestDict({ storage, initial });
    const formats = async () => {
      await dict.flush();
      return (await readLines(storage)).flatMap((line) => JSON.parse(line).version ?? []);
    };
    dict.move("steps", 2, 2);
    expect(await formats()).toEqual([1]);
    dict.update("steps", (steps) => void steps.unshift(steps.pop()));
    expect(await formats()).toEqual([1, 2]);
  });
});

it.each([
  ["an edit of the item", (dict) => dict.set(["steps", 4, "name"], "E"), "aEbcd"],
  ["an insertion before it", (dict) => dict.splice("steps", 0, 0, { name: "x" }), "xaebcd"],
  ["a move of the same item", (dict) => dict.move("steps", 4, 0), /^(aebcd|eabcd)$/],
  ["the removal of its neighbour", (dict) => dict.delete(["steps", 0]), /^(be|eb)cd$/],
  ["its removal", (dict) => dict.delete(["steps", 4]), "abcd"],
])("a move and %s merge in either order", async (_name, write, expected) => {
  for (const isMoveFirst of [true, false]) {
    const host = await startSyncServer();
    const devices = [await host.open({ initial }), await host.open({ initial })];
    for (const dict of devices) await dict.sync();
    for (const dict of devices) dict.device.isOnline = false;
    devices[0].move("steps", 4, 1);
    write(devices[1]);
    if (!isMoveFirst) devices.reverse();
    for (const dict of [...devices, devices[0]]) {
      dict.device.isOnline = true;
      await dict.sync();
    }
    expect(order(devices[0])).toBe(order(devices[1]));
    expect(order(devices[0])).toMatch(
      typeof expected === "string" ? RegExp(`^${expected}$`) : expected,
    );
  }
});
