import { fileURLToPath } from "node:url";
import { cpSync } from "node:fs";
import { memoryStorage } from "@daybook/storage";
import { fileStorage } from "@daybook/storage/node";
import { expect, test } from "vitest";
import { openTestDict } from "../../../../../test/support/dicts.mjs";
import { contentsOf } from "../../../../../test/support/logs.mjs";
import { scratchFolder } from "../../../../../test/support/scratch.mjs";
import { copyStorage, listLogs } from "./storage-copy.js";

const copy = async (from, to, onProgress = () => {}) =>
  copyStorage(from, to, await listLogs(from), onProgress);
const add = (storage, ...lines) => storage.open("log").append(lines);
const clean = { failed: [], changed: [], onlyInTarget: [] };

async function compact(storage, position) {
  const { id } = await storage.open("log").read(0, 0);
  await storage.open("log").drop({ id, position, text: `base ${position}` });
}

/** The same storage with pages of two lines, which awaits `before(method, name)` before each call. */
function intercepted(storage, before) {
  const wrap = (name, method, call) => [
    method,
    async (...values) => (await before(method, name), call(...values)),
  ];
  function open(name) {
    const log = storage.open(name);
    const calls = { ...log, read: (from, limit = 2) => log.read(from, Math.min(limit, 2)) };
    const methods = ["read", "append", "create", "drop", "saveCheckpoint", "readCheckpoint"];
    return { ...log, ...Object.fromEntries(methods.map((each) => wrap(name, each, calls[each]))) };
  }
  const remove = async (name) => (await before("remove", name), storage.remove(name));
  return { ...storage, open, remove };
}

/** A source of five lines, and a target that a copy has filled. */
async function copied() {
  const [from, to] = [memoryStorage(), memoryStorage()];
  await add(from, "a", "b", "c", "d", "e");
  await compact(from, 1);
  expect(await copy(from, to)).toEqual({ ...clean, copied: 1, current: 0, lines: 4 });
  return { from, to };
}

async function moveOn(from, start) {
  const { id } = await add(from, "f", "g", "h", "i", "j");
  await compact(from, start);
  await from.open("log").saveCheckpoint({ id, position: 10, text: "saved" });
}

test.each([1, 3, 5, 6, 10])(
  "a source that now starts at %i is caught up with, wherever a run is cut off",
  async (start) => {
    for (let allowed = 0, isCutOff = true; isCutOff; allowed++) {
      const { from, to } = await copied();
      await moveOn(from, start);
      let calls = 0;
      const failing = intercepted(
        to,
        () => calls++ >= allowed && Promise.reject(new Error("away")),
      );
      await copy(
        intercepted(from, () => {}),
        failing,
      ).catch((error) => expect(error.message).toBe("away"));
      isCutOff = calls > allowed;
      // Even a source that has since dropped all that the target has.
      if (allowed % 2) await compact(from, 10);
      expect(await copy(from, to)).toMatchObject(clean);
      expect(await contentsOf(to)).toEqual(await contentsOf(from));
    }
  },
);

test("a copy that has nothing to do writes nothing, so one onto itself is harmless", async () => {
  const { from, to } = await copied();
  await add(from, "f");
  await compact(from, 6);
  await copy(from, to);
  for (const target of [to, from]) {
    const calls = new Set();
    const watched = intercepted(target, (method) => calls.add(method));
    expect(await copy(from, watched)).toEqual({ ...clean, copied: 0, current: 1, lines: 0 });
    expect([...calls].sort()).toEqual(["read", "readCheckpoint"]);
  }
});

test.each([
  ["another log of that name", ({ to }) => to.remove("log").then(() => add(to, "a"))],
  ["later lines", ({ to }) => add(to, "own")],
  ["different writes", ({ from, to }) => add(to, "own", "g").then(() => moveOn(from, 1))],
  ["lines that no copy wrote", ({ from, to }) => add(to, "own").then(() => moveOn(from, 6))],
  ["lines that no copy wrote", ({ from, to }) => add(to, "own").then(() => moveOn(from, 9))],
])("a target with %s is refused by name, and the rest is copied", async (reason, change) => {
  const { from, to } = await copied();
  await change({ from, to });
  await from.open("other").append(["line"]);
  const { log } = await contentsOf(to);
  for (let run = 0; run < 2; run++) {
    const { failed } = await copy(from, to);
    expect(failed).toEqual([{ name: "log", error: expect.stringContaining(reason) }]);
    expect(await contentsOf(to)).toEqual({ log, other: (await contentsOf(from)).other });
  }
});

test.each(["create", "append"])(
  "a writer that gets in before %s is not mixed with",
  async (step) => {
    const [from, to] = [memoryStorage(), memoryStorage()];
    await add(from, "a");
    const raced = intercepted(
      to,
      (method, name) => method === step && name === "log" && add(to, "own"),
    );
    expect((await copy(from, raced)).failed).toMatchObject([
      { error: expect.stringContaining("is writing to it") },
    ]);
    expect((await contentsOf(to)).log.lines).toEqual(["own"]);
  },
);

test.each([
  ["appended to", "log", (from) => add(from, "late")],
  ["compacted", "log", (from) => compact(from, 5)],
  ["removed", "log", (from) => from.remove("log")],
  ["created", "new", (from) => from.open("new").append(["late"])],
])("a log that is %s at any moment is either copied or reported", async (_, name, change) => {
  const outcomes = new Set();
  for (let moment = 0, calls = 1; moment < calls; moment++) {
    const [from, to] = [memoryStorage(), memoryStorage()];
    await add(from, "a", "b", "c", "d", "e");
    await compact(from, 1);
    calls = 0;
    const changing = intercepted(to, () => calls++ === moment && change(from));
    const { changed, failed } = await copy(
      intercepted(from, () => {}),
      changing,
    );
    expect(failed).toEqual([]);
    if (changed.length === 0) expect(await contentsOf(to)).toEqual(await contentsOf(from));
    outcomes.add(changed.join());
    expect(await copy(from, to)).toMatchObject({ failed: [], changed: [] });
    expect(await contentsOf(to)).toMatchObject(await contentsOf(from));
  }
  expect(outcomes).toContain(name);
});

test("a log that cannot be read holds up no other, and one that the source lacks is named", async () => {
  const { from, to } = await copied();
  await from.open("sound").append(["line"]);
  await to.open("own").append(["line"]);
  const damaged = intercepted(
    from,
    (_, name) => name === "log" && Promise.reject(new Error("lost")),
  );
  expect(await copy(damaged, to)).toMatchObject({
    copied: 1,
    failed: [{ name: "log", error: "lost" }],
    onlyInTarget: ["own"],
  });
});

test("a dict's waypoints are replaced when they begin anew, but not beside another dict", async () => {
  const [from, to, other] = [memoryStorage(), memoryStorage(), memoryStorage()];
  const dict = await openTestDict({ name: "log", storage: from });
  for (let round = 0; round < 2; round++) {
    await dict.compact();
    for (let count = 0; count < 6000; count++) dict.set("count", count);
    await dict.flush();
    await dict.at(round * 6000 + 5000);
    await expect.poll(() => from.list()).toHaveLength(2);
    expect(await copy(from, to)).toMatchObject({ ...clean, copied: 2 });
    expect(await contentsOf(to)).toEqual(await contentsOf(from));
  }
  await add(other, "own");
  await copy(from, other);
  expect(await listLogs(other)).toEqual(["log"]);
});

test("progress rises within a log, up to the number of logs", async () => {
  const from = memoryStorage();
  await add(from, "a", "b", "c", "d");
  const steps = [];
  await copy(
    intercepted(from, () => {}),
    memoryStorage(),
    (done) => steps.push(done),
  );
  expect(steps).toEqual([0.5, 1, 1]);
});

test("a ledger of format 1 lets a copy go on", async () => {
  const folder = scratchFolder();
  cpSync(fileURLToPath(new URL("fixtures/ledger-1", import.meta.url)), folder, { recursive: true });
  const [from, to] = [memoryStorage(), fileStorage(folder)];
  await from.open("log").create({ id: "first", position: 9, text: "base" });
  expect(await copy(from, to)).toMatchObject({ ...clean, copied: 1 });
  expect(await contentsOf(to)).toEqual(await contentsOf(from));
});
