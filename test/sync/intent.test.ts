// Ordinary uses in which replicas could agree on a state that nobody meant.
import { memoryStorage } from "@daybook/storage";
import { describe, expect, it, vi } from "vitest";
import { openTestDict } from "../support/dicts.mjs";
import { startSyncServer } from "../support/sync.mjs";
import { compactServer, loseReplyTo, syncAll, twoDevices } from "./devices.mjs";

describe("undo", () => {
  it("puts back what a deletion really removed", async () => {
    const { one, other } = await twoDevices({ project: { notes: [] } });
    one.device.isOnline = false;
    one.delete("project");
    one.undo();
    for (let note = 0; note < 50; note++) other.push(["project", "notes"], note);
    await other.sync();
    await syncAll(one, other);
    expect(other.get(["project", "notes"])).toHaveLength(50);
  });

  it("has no effect after a write that was rejected", async () => {
    const validate = ({ operations }) => operations[0]?.op !== "delete";
    const { one } = await twoDevices({ list: [1, 2] }, { rules: { validate } });
    one.delete(["list", 0]);
    one.undo();
    await one.sync();
    expect(one.get("list")).toEqual([1, 2]);
  });

  it("gives what the write replaced in the log's order, also after a snapshot", async () => {
    const { host, one, other } = await twoDevices({ key: "first" });
    other.set("key", "other's");
    await other.sync();
    await loseReplyTo(host, one, () => one.set("key", "mine"));
    await compactServer(host);
    await syncAll(one);
    one.undo();
    expect(one.get("key")).toBe("other's");
  });

  it("does not bring back a refused write that lay in what it restores", async () => {
    const validate = ({ operations }) => operations[0].value !== "refused";
    const { host, one } = await twoDevices({ task: { notes: [] } }, { rules: { validate } });
    one.on("error", () => {});
    await loseReplyTo(host, one, () => {
      one.push(["task", "notes"], "refused");
      one.delete("task");
    });
    await compactServer(host);
    await syncAll(one);
    one.undo();
    expect(one.get("task")).toEqual({ notes: [] });
  });

  it("brings back more than one entry can hold", async () => {
    const { one, other } = await twoDevices({ photos: {} });
    for (let index = 0; index < 20; index++) one.set(["photos", index], "x".repeat(1e6));
    one.delete("photos");
    await one.sync();
    expect(one.undo()).toBe(true);
    await syncAll(one, other);
    expect([Object.keys(other.get("photos")).length, one.rejected]).toEqual([20, []]);
  });

  it("is a conflict, the same everywhere, if another tab's resync has just absorbed its target", async () => {
    const host = await startSyncServer();
    const storage = memoryStorage();
    const hooks = {};
    const open = (name) => {
      const log = storage.open(name);
      const append = (lines, condition) => {
        if (lines.some((line) => line.includes('"restart"'))) hooks.beforeRestart?.();
        return log.append(lines, condition);
      };
      return new Proxy(log, {
        get: (_, key) => (key === "append" ? append : log[key]?.bind?.(log)),
      });
    };
    const left = await host.open({ storage: { ...storage, open }, initial: { key: 0 } });
    await left.sync();
    const right = await host.open({ storage, isOnline: false });
    right.set("key", 1);
    await right.flush();
    hooks.beforeRestart = () => right.undo();
    await left.resync("local");
    await syncAll(right, left);
    const observer = await host.open();
    await observer.sync();
    expect([left, right, observer].map((dict) => dict.get("key"))).toEqual([1, 1, 1]);
    expect(right.conflicts).toHaveLength(1);
  });

  it("skips a write, or merges writes while their key repeats", async () => {
    const dict = await openTestDict({ initial: { title: "", scroll: 0 } });
    const type = (text) =>
      dict.transact(() => dict.set("title", text), { undo: { merge: "title" } });
    type("a");
    dict.transact(() => dict.set("scroll", 9), { undo: false });
    type("ab");
    await dict.flush();
    type("abc");
    dict.undo();
    expect([dict.get([]), dict.canUndo]).toEqual([{ title: "", scroll: 9 }, false]);
    dict.redo();
    expect(dict.get("title")).toBe("abc");
  });
});

it("keeps a skipped write in conflicts, across reloads, until it is dismissed", async () => {
  const { host, storage, one, other } = await twoDevices({ reports: { a: { title: "" } } });
  one.device.isOnline = false;
  one.update(["reports", "a"], (report) => void (report.title = "Typed offline"));
  other.delete(["reports", "a"]);
  await other.sync();
  await syncAll(one);
  await one.compact();
  const reloaded = await host.open({ storage });
  expect(reloaded.get("reports")).toEqual({});
  expect(reloaded.conflicts).toMatchObject([{ operations: [{ value: "Typed offline" }] }]);
  await reloaded.dismiss(reloaded.conflicts[0]);
  expect((await host.open({ storage })).conflicts).toEqual([]);
});

describe("defaults", () => {
  it.each(["its history", "its state"])("give way to a dict that brings %s", async (way) => {
    const host = await startSyncServer();
    const initial = { tasks: [] };
    await (await host.open({ initial })).sync();
    const storage = memoryStorage();
    const local = await openTestDict({ storage, initial });
    for (let task = 0; task < 300; task++) local.push("tasks", task);
    if (way === "its state") await local.compact();
    await local.close();
    const dict = await host.open({ storage, initial });
    await dict.sync();
    expect([dict.get("tasks").length, dict.conflicts]).toEqual([300, []]);
  });

  it("are refused one by one", async () => {
    const validate = ({ operations }) => operations[0].path[0] !== "theme";
    const host = await startSyncServer({ rules: { validate } });
    const dict = await host.open({ initial: { tasks: [], theme: "sepia" } });
    dict.push("tasks", "kept");
    await dict.sync();
    expect([dict.get([]), dict.rejected.length]).toEqual([{ tasks: ["kept"] }, 1]);
  });

  it.each([false, true])("need no write access, with readOnly: %s", async (readOnly) => {
    const host = await startSyncServer({ authorize: (_request, { action }) => action === "read" });
    const dict = await host.open({ initial: { tasks: [] }, readOnly });
    await dict.sync();
    expect([dict.get([]), dict.status]).toEqual([{ tasks: [] }, { state: "synced", pending: 0 }]);
  });

  it("of a read-only tab give way to another tab's data", async () => {
    const storage = memoryStorage();
    const reader = await openTestDict({ storage, initial: { tasks: [] }, readOnly: true });
    (await openTestDict({ storage })).ensure("tasks", ["real"]);
    await expect.poll(() => reader.get("tasks")).toEqual(["real"]);
    expect(() => reader.push("tasks", 1)).toThrow(/read-only/);
  });
});

it("starts a new device from the current state with history: false", async () => {
  const { host, one } = await twoDevices({ count: 0 });
  for (let step = 0; step < 20; step++) one.increment("count");
  await one.sync();
  const dict = await host.open({ history: false });
  await dict.sync();
  expect([dict.get("count"), await dict.history()]).toEqual([20, []]);
});

it("refuses an asynchronous transaction before it runs", async () => {
  const dict = await openTestDict();
  expect(() => dict.transact(async () => dict.set("a", 1))).toThrow(/asynchronous/);
  expect(dict.get([])).toEqual({});
});

it("lists the history of the item that is now at an index, newest first", async () => {
  const dict = await openTestDict({ initial: { list: ["a", "b"] } });
  for (const value of ["a1", "a2"]) dict.set(["list", 0], value);
  dict.set(["list", 1], "b1");
  dict.splice("list", 0, 0, "new");
  const entries = await dict.history({ path: ["list", 1], limit: 2, reverse: true });
  expect(entries.map(({ operations }) => operations[0].value)).toEqual(["a2", "a1"]);
});

it.each([0, 2000])(
  "turns sync on without a slip and its undo erasing another device's write, after a burst of %i",
  async (burst) => {
    const { host, one } = await twoDevices({ motto: "confirmed" });
    const storage = memoryStorage();
    const local = await openTestDict({ storage, initial: { motto: "" } });
    local.set("motto", "slip");
    await local.flush();
    // Entries of one millisecond share a line.
    vi.useFakeTimers({ toFake: ["Date"] });
    for (let index = 0; index < burst; index++) {
      local.transact(() => local.set("other", index), { undo: false });
    }
    local.undo();
    vi.useRealTimers();
    await local.close();
    await syncAll(await host.open({ storage }), one);
    expect(one.get("motto")).toBe("confirmed");
  },
);
