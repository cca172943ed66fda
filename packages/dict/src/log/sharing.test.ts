// Several instances on one storage, and bursts of writes, whose older entries are packed.
import { PathError } from "@daybook/replica/internal";
import { memoryStorage } from "@daybook/storage";
import { describe, expect, it, vi } from "vitest";
import { collect, openTestDict, readLines } from "../../../../test/support/dicts.mjs";
import { randomWritesInitial, writeAtRandom } from "../../../../test/support/random-writes.mjs";
import { seededRandom } from "../../../../test/support/random.mjs";

const repeat = (times, action) => Array.from({ length: times }, (_, index) => action(index));

/** A storage whose appends go through `around`. */
function intercepted(storage, around) {
  const open = (name) => {
    const log = storage.open(name);
    return {
      ...log,
      append: (lines, condition) => around(lines, (kept) => log.append(kept, condition)),
    };
  };
  return { ...storage, open };
}

describe("instances on one storage", () => {
  it("see each other's writes live", async () => {
    const storage = memoryStorage();
    const [left, right] = [await openTestDict({ storage }), await openTestDict({ storage })];
    const changes = collect(right, "change");
    left.set(["a", "b"], 1);
    await expect.poll(() => right.get([])).toEqual({ a: { b: 1 } });
    expect(changes).toEqual([{ origin: "remote", paths: [["a"]] }]);
  });

  it("raise a conflict for the writer of an entry that no longer applies", async () => {
    const storage = memoryStorage();
    const left = await openTestDict({ storage, initial: { list: [] } });
    await left.flush();
    const right = await openTestDict({ storage });
    const [leftConflicts, rightConflicts] = [collect(left, "conflict"), collect(right, "conflict")];
    left.delete("list");
    right.push("list", 1);
    await right.flush();
    expect([right.get([]), leftConflicts]).toEqual([{}, []]);
    expect(rightConflicts).toMatchObject([{ reason: '["list"]: there is no such value.' }]);
  });

  it.each(repeat(20, (seed) => seed))(
    "converge on random writes, bursts and compactions (seed %i)",
    async (seed) => {
      const random = seededRandom(seed);
      const storage = memoryStorage();
      const initial = { ...randomWritesInitial, count: 0 };
      const dicts = await Promise.all(repeat(3, () => openTestDict({ storage, initial })));
      const work = [];
      let count = 0;
      for (let round = 0; round < 60; round++) {
        const dict = random.pick(dicts);
        if (random.chance(0.04))
          repeat(1100 + random.below(900), () => (count++, dict.increment("count")));
        if (random.chance(0.05)) work.push(dict.compact());
        try {
          writeAtRandom(dict, random);
        } catch (error) {
          if (!(error instanceof PathError)) throw error;
        }
        for (let ticks = random.below(12); ticks > 0; ticks--) await undefined;
      }
      await Promise.all([...work, ...dicts.map((dict) => dict.flush())]);
      const replayed = await openTestDict({ storage });
      expect(replayed.get("count")).toBe(count);
      await expect
        .poll(() => dicts.map((dict) => dict.export()))
        .toEqual(repeat(3, () => replayed.export()));
    },
  );
});

describe("a burst of writes", () => {
  it("shares lines, and still has an entry for each write", async () => {
    const storage = memoryStorage();
    const dict = await openTestDict({ storage, initial: { list: [] } });
    await dict.flush();
    // Only entries of one millisecond share a line.
    const clock = vi.spyOn(Date, "now").mockReturnValue(1);
    repeat(5000, (index) => dict.push("list", index));
    clock.mockRestore();
    expect(dict.status.pending).toBe(5000);
    const history = await dict.history();
    expect(history.map(({ operations }) => operations[0].value)).toEqual([
      [],
      ...repeat(5000, (index) => index),
    ]);
    expect((await readLines(storage)).length).toBeLessThan(1100);
    expect(await dict.at(3)).toEqual({ list: [0, 1] });
    dict.undo();
    expect(dict.get("list").length).toBe(4999);
  });

  it("goes on top of another instance's write, with its conflicts raised", async () => {
    const storage = memoryStorage();
    const other = await openTestDict({ storage, initial: { list: [], gone: 0 } });
    await other.flush();
    const dict = await openTestDict({ storage });
    const conflicts = collect(dict, "conflict");
    other.transact(() => (other.push("list", "first"), other.delete("gone")));
    dict.increment("gone");
    repeat(3000, (index) => dict.push("list", index));
    await dict.flush();
    expect(dict.get([])).toEqual({ list: ["first", ...repeat(3000, (index) => index)] });
    expect(conflicts).toMatchObject([{ operations: [{ op: "increment" }] }]);
  });

  it("counts once when it begins during a save, and when a save fails halfway", async () => {
    const storage = memoryStorage();
    let appends = 0;
    const dict = await openTestDict({
      storage: intercepted(storage, async (lines, append) => {
        if (++appends === 2) repeat(3000, () => dict.increment("count"));
        if (appends !== 3) return append(lines);
        await append(lines.slice(0, 5));
        throw new Error("The disk is full.");
      }),
    });
    dict.set("count", 0);
    dict.on("error", () => {});
    await expect.poll(() => dict.status.state).toBe("error");
    await dict.flush();
    expect([dict.get("count"), dict.status]).toEqual([3000, { state: "local", pending: 0 }]);
    expect((await openTestDict({ storage })).get("count")).toBe(3000);
  });
});
