import { memoryStorage } from "@daybook/storage";
import { describe, expect, it, vi } from "vitest";
import { openTestDict } from "../support/dicts.mjs";
import { first, second, third } from "../support/reports-app.mjs";
import { startSyncServer } from "../support/sync.mjs";
import { compactServer, syncAll, twoDevices } from "./devices.mjs";

const report = (id, title = id) => ({ id, title, tags: [] });

/** A server with one report, and a device of the first version that has gone offline with it. */
async function setUp(options) {
  const host = await startSyncServer(options);
  const storage = memoryStorage();
  const offline = await host.open({ storage, ...first });
  offline.push("reports", report("a"));
  await offline.sync();
  offline.device.isOnline = false;
  async function upgrade(app, settings) {
    await offline.close();
    return host.open({ storage, ...app, ...settings });
  }
  async function synced(app) {
    const dict = await host.open(app);
    await dict.sync();
    return dict;
  }
  return { host, offline, upgrade, synced };
}

async function migrationCount(dict) {
  const history = await dict.history();
  return history.filter(({ operations }) => operations[0]?.op === "migrate").length;
}

describe("a migration that was computed offline", () => {
  it("is computed again on what others have written since", async () => {
    const { offline, upgrade, synced } = await setUp();
    offline.push("reports", report("b"));
    const upgraded = await upgrade(second, { isOnline: false });
    upgraded.set(["reports", "b", "title"], "Mine");
    const other = await synced(first);
    other.push("reports", report("c"));
    await other.sync();
    upgraded.device.isOnline = true;
    await upgraded.sync();
    const expected = { a: report("a"), b: report("b", "Mine"), c: report("c") };
    expect((await synced(second)).get("reports")).toEqual(expected);
    expect(await migrationCount(upgraded)).toBe(1);
  });

  it.each(["history", "a snapshot"])("is dropped if another came first, by %s", async (way) => {
    const { host, offline, upgrade, synced } = await setUp();
    offline.push("reports", report("b"));
    offline.push(["reports", 0, "tags"], "old");
    offline.increment("visits");
    const upgraded = await upgrade(second, { isOnline: false });
    upgraded.push(["reports", "b", "tags"], "new");
    const other = await synced(second);
    other.set(["reports", "c"], report("c"));
    other.push(["reports", "a", "tags"], "other");
    other.increment("visits");
    await other.sync();
    if (way === "a snapshot") await compactServer(host);
    upgraded.device.isOnline = true;
    await upgraded.sync();
    await other.sync();
    expect(other.get([])).toEqual({
      visits: 2,
      reports: {
        a: { ...report("a"), tags: ["other", "old"] },
        b: { ...report("b"), tags: ["new"] },
        c: report("c"),
      },
    });
    expect([upgraded.get([]), upgraded.conflicts]).toEqual([other.get([]), []]);
  });

  it("takes effect once among devices that race", async () => {
    const { synced } = await setUp();
    const devices = await Promise.all([second, second, second, second].map(synced));
    expect(await Promise.all(devices.map(migrationCount))).toEqual([1, 1, 1, 1]);
  });
});

describe("writes of an older version", () => {
  it("are held by the outdated app, which keeps its last state", async () => {
    const { offline, upgrade, synced } = await setUp();
    const other = await synced(third);
    offline.device.isOnline = true;
    offline.set(["reports", 0, "title"], "Before");
    await expect(offline.sync()).rejects.toMatchObject({ code: "outdated" });
    offline.push("reports", report("b", "After"));
    expect(offline.get("reports")).toEqual([report("a", "Before"), report("b", "After")]);
    expect(offline.status).toMatchObject({ state: "error", pending: 2 });
    expect(offline.errors).toMatchObject([{ code: "outdated" }]);
    await (await upgrade(third)).sync();
    await other.sync();
    expect(Object.values(other.get("reports")).map(({ name }) => name)).toEqual([
      "Before",
      "After",
    ]);
  });

  it("are conflicts, with their values, where they cannot be carried over", async () => {
    const { offline, upgrade, synced } = await setUp();
    offline.set(["reports", 0, "title"], "Of a deleted report");
    offline.push("reports", { id: "untitled" });
    offline.push("reports", report("b"));
    const other = await synced(third);
    other.delete(["reports", "a"]);
    await other.sync();
    const migrations = { ...third.migrations, 3: vi.fn(third.migrations[3]) };
    // Its own state could not be migrated, so it learns of the other's migration first.
    offline.device.isOnline = true;
    await offline.sync().catch(() => {});
    const upgraded = await upgrade({ ...third, migrations });
    await upgraded.sync();
    expect(Object.keys(upgraded.get("reports"))).toEqual(["b"]);
    expect(upgraded.conflicts.map(({ operations }) => operations[0].value)).toEqual([
      { id: "untitled" },
      "Of a deleted report",
    ]);
  });

  it.each([
    ["stays ahead", third],
    ["moves on meanwhile", second],
  ])("count once if carried one version at a time, while the dict %s", async (_, app) => {
    const { host, offline, upgrade, synced } = await setUp();
    offline.increment("visits");
    await synced(app);
    offline.device.isOnline = true;
    await expect(offline.sync()).rejects.toMatchObject({ code: "outdated" });
    const other = await synced(third);
    const between = await upgrade(second);
    await expect(between.sync()).rejects.toMatchObject({ code: "outdated" });
    await between.close();
    await compactServer(host);
    const upgraded = await upgrade(third);
    await syncAll(upgraded, other);
    expect([other.get("visits"), upgraded.conflicts]).toEqual([1, []]);
  });

  it("are a conflict if they undo a record that another has edited", async () => {
    const { offline, upgrade, synced } = await setUp();
    const other = await synced(second);
    other.push(["reports", "a", "tags"], "kept");
    await other.sync();
    offline.device.isOnline = true;
    await expect(offline.sync()).rejects.toMatchObject({ code: "outdated" });
    expect(offline.undo()).toBe(true);
    const upgraded = await upgrade(second);
    await upgraded.sync();
    expect(upgraded.get(["reports", "a", "tags"])).toEqual(["kept"]);
    expect(upgraded.conflicts).toHaveLength(1);
  });

  it("leave what others added, if they are a slip and its undo", async () => {
    const { offline, upgrade, synced } = await setUp();
    offline.delete(["reports", 0]);
    offline.undo();
    const other = await synced(second);
    other.push(["reports", "a", "tags"], "kept");
    await other.sync();
    const upgraded = await upgrade(second);
    await upgraded.sync();
    expect(upgraded.get(["reports", "a", "tags"])).toEqual(["kept"]);
  });

  it("do not overwrite a value that the migration derives, and another has changed", async () => {
    const { offline, upgrade, synced } = await setUp();
    const join = (state) => ({ ids: state.reports.map(({ id }) => id).join() });
    const app = { version: 2, migrations: { 2: join } };
    offline.push("reports", report("b"));
    const other = await synced(app);
    other.set("ids", "a,c");
    await other.sync();
    const upgraded = await upgrade(app);
    await upgraded.sync();
    expect(upgraded.get("ids")).toBe("a,c");
    expect(upgraded.conflicts).toMatchObject([{ operations: [{ value: "a,b" }] }]);
  });

  it("are carried over by a migration that adds the time", async () => {
    const { offline, upgrade, synced } = await setUp();
    let clock = 0;
    const stamp = (state) => void state.reports.forEach((each) => (each.migratedAt = ++clock));
    const app = { version: 2, migrations: { 2: stamp } };
    offline.increment("visits");
    const { migratedAt } = (await synced(app)).get(["reports", 0]);
    const upgraded = await upgrade(app);
    await upgraded.sync();
    expect(upgraded.get([])).toEqual({ visits: 1, reports: [{ ...report("a"), migratedAt }] });
  });

  it("are carried over in groups when they are many", async () => {
    const { offline, upgrade, synced } = await setUp();
    for (let index = 0; index < 3000; index++) offline.push("reports", report(`r${index}`));
    await synced(second);
    const migrations = { 2: vi.fn(second.migrations[2]) };
    const upgraded = await upgrade({ ...second, migrations });
    await upgraded.sync();
    expect(Object.keys((await synced(second)).get("reports"))).toHaveLength(3001);
    expect(migrations[2].mock.calls.length).toBeLessThan(100);
  });
});

describe("a new device", () => {
  it("starts at its own version offline, and later meets an older log", async () => {
    const { host } = await setUp();
    const migrations = { 2: vi.fn(second.migrations[2]) };
    const dict = await host.open({ ...second, migrations, isOnline: false });
    dict.set(["reports", "b"], report("b"));
    expect(migrations[2]).not.toHaveBeenCalled();
    dict.device.isOnline = true;
    await dict.sync();
    expect(dict.get("reports")).toEqual({ a: report("a"), b: report("b") });
  });

  it("that may only read shows the migrated state, and is synced", async () => {
    const authorize = (request, { action }) =>
      action === "read" || !request.headers.has("authorization");
    const { host, offline } = await setUp({ authorize });
    const reader = await host.open({ ...second, token: "reader" });
    await reader.sync();
    expect([reader.get("reports"), reader.status.state]).toEqual([{ a: report("a") }, "synced"]);
    offline.device.isOnline = true;
    await expect(offline.sync()).resolves.toBeUndefined();
  });

  it("pauses sync while its migration fails on the server's state", async () => {
    const { host, synced } = await setUp();
    const migrations = { 2: () => JSON.parse("{") };
    const dict = await host.open({ ...second, migrations });
    await expect(dict.sync()).rejects.toThrow(/Cannot migrate dict "test" to version 2/);
    expect((await synced(first)).get("reports")).toEqual([report("a")]);
  });
});

it("keeps a migration that the server's rules refuse, with the writes on it", async () => {
  const validate = ({ operations }) => operations[0].op !== "migrate" || "Not yet.";
  const { host, upgrade } = await setUp({ rules: { validate } });
  const upgraded = await upgrade(second);
  upgraded.increment("visits");
  await expect(upgraded.sync()).rejects.toThrow(/does not take the migration: Not yet/);
  await host.replace({ rules: {} });
  await upgraded.sync();
  expect([upgraded.get("visits"), upgraded.rejected]).toEqual([1, []]);
});

it("turns sync on for a dict that was migrated on its own", async () => {
  const { host } = await setUp();
  const storage = memoryStorage();
  const local = await openTestDict({ storage, ...second });
  local.set("motto", "Mine");
  await local.close();
  const dict = await host.open({ storage, ...second });
  await dict.sync();
  expect(dict.get([])).toEqual({ reports: { a: report("a") }, visits: 0, motto: "Mine" });
});

it.each(["its history", "its state"])(
  "restores a backup of an older version from %s",
  async (way) => {
    const { host, upgrade, synced } = await setUp();
    const backup = memoryStorage();
    await backup.open("test").append((await host.storage.open("test").read(0)).lines);
    const upgraded = await upgrade(second);
    upgraded.set(["reports", "b"], report("b"));
    await upgraded.sync();
    if (way === "its state") await upgraded.compact();
    await host.replace({ storage: backup });
    const other = await synced(first);
    other.push("reports", report("c"));
    await other.sync();
    await upgraded.resync("merge");
    expect(Object.keys((await synced(second)).get("reports")).sort()).toEqual(["a", "b", "c"]);
  },
);

describe("a carried change of an array", () => {
  const renaming = { version: 2, migrations: { 2: ({ list }) => ({ items: list }) } };

  /** One device writes offline while another migrates, and then gets its own write in first. */
  async function race(list, writeOld, writeNew) {
    const { host, storage, one } = await twoDevices({ list });
    one.device.isOnline = false;
    writeOld(one);
    await one.close();
    const other = await host.open(renaming);
    await other.sync();
    other.device.isOnline = false;
    writeNew(other);
    return { other, upgraded: await host.open({ storage, ...renaming, isOnline: false }) };
  }

  it.each([
    ["text", "old", "new"],
    ["records without ids", { name: "old" }, { name: "new" }],
  ])(
    "keeps an item of %s that took the place of one that another removes",
    async (_, old, added) => {
      const { upgraded, other } = await race(
        [old],
        (dict) => dict.splice("list", 0, 1, added),
        (dict) => dict.pop("items"),
      );
      await syncAll(upgraded);
      await syncAll(other);
      expect(other.get("items")).toEqual([added]);
    },
  );

  it("removes items one by one, though another has come between them", async () => {
    const { upgraded, other } = await race(
      ["a", "b"],
      (dict) => dict.transact(() => ["a", "b"].forEach((item) => dict.pop("list", item))),
      (dict) => dict.splice("items", 1, 0, "between"),
    );
    await syncAll(other);
    await syncAll(upgraded);
    expect([upgraded.get("items"), upgraded.conflicts]).toEqual([["between"], []]);
  });

  it("keeps the edits of a text apart, and so another's edit between them", async () => {
    const { upgraded, other } = await race(
      ["abc"],
      (dict) => dict.transact(() => [3, 0].forEach((at) => dict.splice(["list", 0], at, 0, "*"))),
      (dict) => dict.splice(["items", 0], 1, 1, "B"),
    );
    await syncAll(other);
    await syncAll(upgraded);
    expect([upgraded.get("items"), upgraded.conflicts]).toEqual([["*aBc*"], []]);
  });

  it.each([
    [0, 1, "b"],
    [1, 0, "a"],
  ])("moves its own item from %i to %i, though the neighbour is gone", async (from, to, gone) => {
    const { upgraded, other } = await race(
      ["a", "b", "c"],
      (dict) => dict.move("list", from, to),
      (dict) => dict.pop("items", gone),
    );
    await syncAll(other);
    await syncAll(upgraded);
    expect([upgraded.get("items").length, upgraded.conflicts]).toEqual([2, []]);
  });

  it.each([
    ["a", ["c", "d"]],
    ["d", ["c", "a"]],
  ])("moves an item and removes the next, though %s is gone too", async (gone, expected) => {
    const { upgraded, other } = await race(
      ["a", "b", "c", "d"],
      (dict) => dict.transact(() => [dict.move("list", 2, 0), dict.pop("list", "b")]),
      (dict) => dict.pop("items", gone),
    );
    await syncAll(other);
    await syncAll(upgraded);
    expect([upgraded.get("items"), upgraded.conflicts]).toEqual([expected, []]);
  });
});
