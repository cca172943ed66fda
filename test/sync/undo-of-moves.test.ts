import { memoryStorage } from "@daybook/storage";
import { describe, expect, it } from "vitest";
import { openTestDict } from "../support/dicts.mjs";
import { compactServer, syncAll, twoDevices } from "./devices.mjs";

const state = { steps: [..."abcdef"].map((name) => ({ name })) };
const order = (dict) =>
  dict
    .get("steps")
    .map(({ name }) => name)
    .join("");
const reasons = (dict) => dict.conflicts.map(({ reason }) => reason);
const moved = expect.stringMatching(/someone else has moved the item/);

/** Each brings the other device's write to the undo at another moment, and returns its result. */
const timings = {
  "before the undo": async ({ one, other }, undo) => {
    await syncAll(other, one);
    return undo();
  },
  "after the undo was written": async ({ one, other }, undo) => {
    one.device.isOnline = false;
    const result = undo();
    await other.sync();
    await syncAll(one);
    return result;
  },
  "while the undo is on its way": async ({ host, one, other }, undo) => {
    other.device.isOnline = false;
    host.intercept = async (request, forward) => {
      if (!request.url.endsWith("push")) return forward();
      host.intercept = (_request, next) => next();
      await syncAll(other);
      return forward();
    };
    const result = undo();
    await one.sync();
    return result;
  },
  "in a snapshot": async ({ host, one, other }, undo) => {
    one.device.isOnline = false;
    const result = undo();
    await other.sync();
    await compactServer(host);
    await syncAll(one);
    return result;
  },
};

async function undoAcross(timing, own, others, direction = "undo") {
  const devices = await twoDevices(state);
  const { one, other } = devices;
  own(one);
  await syncAll(one, other);
  const events = [];
  one.on("conflict", ({ reason }) => events.push(reason));
  others(other);
  await timings[timing](devices, () => one[direction]());
  await syncAll(one, other);
  expect(order(other)).toBe(order(one));
  return [order(one), events];
}

const moveE = (dict) => dict.move("steps", 4, 2);
const reverse = (dict) => dict.update("steps", (steps) => void steps.reverse());

describe.each(Object.keys(timings))("another's write that arrives %s", (timing) => {
  it("makes the undo of a move a conflict, if it moves that item", async () => {
    const result = await undoAcross(timing, moveE, (dict) => dict.move("steps", 2, 0));
    expect(result).toEqual(["eabcdf", [moved]]);
  });

  it("does so even if the item only passes a new one", async () => {
    const result = await undoAcross(timing, moveE, (dict) => {
      dict.splice("steps", 3, 0, { name: "x" });
      dict.move("steps", 2, 3);
    });
    expect(result).toEqual(["abxecdf", [moved]]);
  });

  it("makes a redo a conflict", async () => {
    const moveAndUndo = (dict) => [moveE(dict), dict.undo()];
    const result = await undoAcross(
      timing,
      moveAndUndo,
      (dict) => dict.move("steps", 4, 0),
      "redo",
    );
    expect(result).toEqual(["eabcdf", [moved]]);
  });

  it("makes the whole undo of a sort a conflict", async () => {
    const result = await undoAcross(timing, reverse, (dict) => dict.move("steps", 3, 0));
    expect(result).toEqual(["cfedba", [moved]]);
  });

  it("lets the undo be if it edits the item, or adds one elsewhere", async () => {
    const result = await undoAcross(timing, moveE, (dict) => {
      dict.set(["steps", 2, "name"], "E");
      dict.splice("steps", 0, 0, { name: "x" });
    });
    expect(result).toEqual(["xabcdEf", []]);
  });
});

describe.each(Object.keys(timings).slice(0, 3))(
  "a write that arrives %s is no conflict",
  (timing) => {
    it.each([
      ["adds a neighbour", (dict) => dict.splice("steps", 2, 0, { name: "x" }), "abxcdef"],
      ["removes both neighbours", (dict) => [3, 1].map((at) => dict.delete(["steps", at])), "adef"],
      ["moves a neighbour past the item", (dict) => dict.move("steps", 1, 5), "acdefb"],
      [
        "moves the item, and undoes that",
        (dict) => [dict.move("steps", 2, 0), dict.undo()],
        "abcdef",
      ],
    ])("if it %s", async (_name, write, expected) => {
      expect(await undoAcross(timing, moveE, write)).toEqual([expected, []]);
    });

    it("for the undo of a sort, if it edits and adds", async () => {
      const [result, events] = await undoAcross(timing, reverse, (dict) => {
        dict.set(["steps", 3, "name"], "C");
        dict.splice("steps", 2, 0, { name: "x" });
      });
      expect([result.replace("x", ""), result.length, events]).toEqual(["abCdef", 7, []]);
    });
  },
);

it("goes back through an item's own moves, and stops at another's", async () => {
  const { one, other } = await twoDevices(state);
  one.move("steps", 5, 4);
  await syncAll(one, other);
  other.move("steps", 4, 3);
  await syncAll(other, one);
  one.move("steps", 3, 2);
  one.move("steps", 2, 0);
  await syncAll(one, other);
  other.splice("steps", 3, 0, { name: "x" });
  await syncAll(other, one);
  expect([one.undo(), one.undo(), one.undo()]).toEqual([true, true, false]);
  await syncAll(one, other);
  expect([order(other), reasons(one)]).toEqual(["abxcfde", []]);
});

it("keeps an offline undo's conflict, with its move, across a reload", async () => {
  const { host, storage, one, other } = await twoDevices(state);
  moveE(one);
  await syncAll(one, other);
  one.device.isOnline = false;
  one.undo();
  await one.close();
  other.move("steps", 2, 0);
  await other.sync();
  const reloaded = await host.open({ storage });
  await syncAll(reloaded, other);
  expect([order(reloaded), order(other)]).toEqual(["eabcdf", "eabcdf"]);
  expect(reloaded.conflicts).toMatchObject([
    { reason: moved, operations: [{ op: "move", path: ["steps"], from: 2, to: 4 }] },
  ]);
});

it("is a conflict between two instances on one storage", async () => {
  const storage = memoryStorage();
  const one = await openTestDict({ storage, initial: state });
  moveE(one);
  await one.flush();
  const other = await openTestDict({ storage });
  other.move("steps", 2, 0);
  one.undo();
  await Promise.all([other.flush(), one.flush()]);
  const fresh = await openTestDict({ storage });
  expect([order(one), order(fresh), reasons(one)]).toEqual(["eabcdf", "eabcdf", [moved]]);
});
