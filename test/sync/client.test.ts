import { memoryStorage } from "@daybook/storage";
import { describe, expect, it, onTestFinished } from "vitest";
import { collect, openTestDict } from "../support/dicts.mjs";
import { startScript } from "../support/processes.mjs";
import { startSyncServer } from "../support/sync.mjs";

const byToken = (request) => request.headers.get("authorization");

describe("a syncing dict", () => {
  it("pushes by itself, and gets others' writes live", async () => {
    const host = await startSyncServer();
    const [left, right] = [await host.open({ live: true }), await host.open({ live: true })];
    left.set("seen", new Set([new Date(5)]));
    await expect.poll(() => right.getOr("seen")).toEqual(new Set([new Date(5)]));
    right.set("reply", 1n);
    await expect.poll(() => left.getOr("reply")).toBe(1n);
    await expect.poll(() => right.status).toEqual({ state: "synced", pending: 0 });
  });

  it("tells offline, syncing and synced, with the number of pending writes", async () => {
    const host = await startSyncServer();
    const dict = await host.open({ isOnline: false });
    dict.set("a", 1);
    dict.set("b", 2);
    await expect.poll(() => dict.status).toMatchObject({ state: "offline", pending: 2 });
    await expect(dict.sync({ timeout: 50 })).rejects.toMatchObject({ code: "offline" });
    const statuses = collect(dict, "status");
    dict.device.isOnline = true;
    await dict.sync();
    dict.set("c", 3);
    expect(dict.status).toEqual({ state: "syncing", pending: 1 });
    await dict.sync();
    expect(statuses.at(-1)).toEqual({ state: "synced", pending: 0 });
    expect(dict.errors).toEqual([]);
  });

  it("counts concurrent pushes and increments, and lets the later set win", async () => {
    const host = await startSyncServer();
    const initial = { count: 0, list: [], title: "" };
    const left = await host.open({ initial, isOnline: false });
    const right = await host.open({ initial, isOnline: false });
    for (const [dict, word] of [
      [left, "left"],
      [right, "right"],
    ]) {
      dict.increment("count", 2);
      dict.push("list", word);
      dict.set("title", word);
      dict.device.isOnline = true;
      await dict.sync();
    }
    await left.sync();
    expect(left.get([])).toEqual({ count: 4, list: ["left", "right"], title: "right" });
    expect(right.get([])).toEqual(left.get([]));
  });

  it("shows subscribers a rebase as one change", async () => {
    const host = await startSyncServer();
    const left = await host.open({ initial: { list: [], other: { a: 1 } } });
    await left.sync();
    const right = await host.open();
    await right.sync();
    right.device.isOnline = false;
    for (const item of [1, 2, 3]) right.push("list", item);
    right.set(["other", "a"], 2);
    for (const item of ["x", "y"]) left.push("list", item);
    await left.sync();
    const seen = [];
    right.subscribe("list", (list) => seen.push(list));
    right.subscribe("other", (other) => seen.push(other));
    right.device.isOnline = true;
    await right.sync();
    expect(seen).toEqual([["x", "y", 1, 2, 3]]);
  });

  it("pages a long first sync, and reports progress", async () => {
    const host = await startSyncServer();
    const writer = await host.open({ initial: { count: 0 } });
    for (let step = 0; step < 12_000; step++) writer.increment("count");
    await writer.sync();
    const reader = await host.open({ isOnline: false });
    const statuses = collect(reader, "status");
    reader.device.isOnline = true;
    await reader.sync();
    expect(reader.get("count")).toBe(12_000);
    expect(statuses.flatMap(({ progress }) => progress ?? [])).toEqual([
      { done: 5000, total: 12_002 },
      { done: 10_000, total: 12_002 },
    ]);
  });

  it("pushes what a closed instance left, when the copy is next opened", async () => {
    const host = await startSyncServer();
    const storage = memoryStorage();
    const first = await host.open({ storage, isOnline: false });
    first.set("left", "behind");
    await first.close();
    await host.open({ storage });
    const other = await host.open({ live: true });
    await expect.poll(() => other.getOr("left")).toBe("behind");
  });

  it("holds one live connection for all tabs, and hands it over when its tab closes", async () => {
    const host = await startSyncServer();
    let polls = 0;
    host.intercept = async (request, forward) => {
      const isPoll = (await request.clone().json()).wait > 0;
      polls += isPoll;
      return forward().finally(() => (polls -= isPoll));
    };
    const storage = memoryStorage();
    const tabs = [];
    for (let tab = 0; tab < 3; tab++) tabs.push(await host.open({ storage, live: true }));
    const remote = await host.open();
    remote.set("step", 1);
    await expect.poll(() => tabs.map((tab) => tab.getOr("step"))).toEqual([1, 1, 1]);
    await expect.poll(() => polls).toBe(1);
    await tabs.shift().close();
    remote.set("step", 2);
    await expect.poll(() => tabs.map((tab) => tab.getOr("step"))).toEqual([2, 2]);
  });

  it.each(["has lost its login", "has had its copy destroyed"])(
    "takes the live connection from a tab that %s",
    async (fault) => {
      const host = await startSyncServer({ authorize: (request) => !!byToken(request) });
      const pollers = [];
      host.intercept = async (request, forward) => {
        if ((await request.clone().json()).wait) pollers.push(byToken(request));
        return forward();
      };
      const storage = memoryStorage();
      const stale = await host.open({ storage, live: true, token: "stale" });
      await expect.poll(() => pollers).toEqual(["stale"]);
      if (fault === "has lost its login") stale.device.token = undefined;
      else await (await openTestDict({ storage })).destroy();
      const fresh = await host.open({ storage, live: true, token: "fresh" });
      await fresh.sync();
      const remote = await host.open({ token: "remote" });
      for (const step of [1, 2]) {
        remote.set("step", step);
        await expect.poll(() => fresh.getOr("step")).toBe(step);
      }
    },
  );

  it("brings along what was written before sync was turned on", async () => {
    const host = await startSyncServer();
    const other = await host.open({ initial: { tasks: ["theirs"] } });
    await other.sync();
    const storage = memoryStorage();
    const local = await openTestDict({ storage, initial: { tasks: [] } });
    local.push("tasks", "mine");
    await local.close();
    const synced = await host.open({ storage });
    await synced.sync();
    expect(synced.get("tasks")).toEqual(["theirs", "mine"]);
  });

  it("brings along a compacted copy key by key, with a conflict for one that the server has", async () => {
    const host = await startSyncServer();
    await (await host.open({ initial: { shared: "theirs" } })).sync();
    const storage = memoryStorage();
    const local = await openTestDict({ storage, initial: { shared: "mine", own: 1 } });
    await local.compact();
    await local.close();
    const synced = await host.open({ storage });
    const conflicts = collect(synced, "conflict");
    await synced.sync();
    expect(synced.get([])).toEqual({ shared: "theirs", own: 1 });
    expect(conflicts).toMatchObject([{ operations: [{ path: ["shared"], value: "mine" }] }]);
  });

  it("records who wrote each entry", async () => {
    const host = await startSyncServer({ authorize: byToken });
    const [left, right] = [await host.open({ token: "left" }), await host.open({ token: "right" })];
    left.set("a", 1);
    await left.sync();
    right.set("b", 2);
    await right.sync();
    expect((await right.history()).map(({ user }) => user)).toEqual(["left", "right"]);
  });

  it("pauses when authentication fails, and rejects nothing", async () => {
    const host = await startSyncServer({ authorize: (request) => byToken(request) === "fresh" });
    const dict = await host.open({ token: "stale" });
    dict.set("a", 1);
    await expect(dict.sync()).rejects.toMatchObject({ name: "SyncError", code: "unauthorized" });
    expect(dict.status).toMatchObject({ state: "error", pending: 1 });
    dict.device.token = "fresh";
    await dict.sync();
    expect([dict.get("a"), dict.rejected, dict.errors.length]).toEqual([1, [], 1]);
  });

  it("goes on as a new user, though a poll of the old one's was still open", async () => {
    const host = await startSyncServer({ authorize: byToken });
    const pollers = [];
    host.intercept = async (request, forward) => {
      if ((await request.clone().json()).wait) pollers.push(byToken(request));
      return forward();
    };
    const dict = await host.open({ live: true, token: "first" });
    await expect.poll(() => pollers).toEqual(["first"]);
    dict.device.token = "second";
    await dict.sync();
    await (await host.open({ token: "third", initial: { count: 0 } })).sync();
    await expect.poll(() => pollers).toContain("second");
    await expect.poll(() => dict.has("count")).toBe(true);
    dict.increment("count");
    await dict.sync();
    expect((await dict.history()).map(({ user }) => user)).toEqual(["third", "second"]);
  });

  it("gives up waiting when pulls succeed and pushes fail", async () => {
    const host = await startSyncServer();
    const dict = await host.open();
    await dict.sync();
    // Each try begins with a pull, and these calls keep the tries coming.
    const hurry = setInterval(() => dict.sync().catch(() => {}), 20);
    onTestFinished(() => clearInterval(hurry));
    host.intercept = (request, forward) =>
      request.url.endsWith("/push") ? new Response("", { status: 503 }) : forward();
    dict.set("a", 1);
    await expect(dict.sync({ timeout: 500 })).rejects.toMatchObject({ code: "offline" });
  });

  it("ends a resync when it is closed", async () => {
    const dict = await (await startSyncServer()).open();
    const outcome = dict.resync("server").catch((error) => error.message);
    await dict.close();
    expect(await outcome).toBe("The dict was closed.");
  });

  it("keeps a Node process alive while the server is away, until it is closed", async () => {
    const script = startScript(`
      import { httpSync, memoryStorage, openDict } from "daybook";
      const sync = httpSync({ url: "http://localhost", fetch: () => Promise.reject(new Error("away")) });
      const dict = await openDict("test", { storage: memoryStorage(), sync });
      setTimeout(() => (console.log(dict.status.state), dict.close()), 300).unref();
    `);
    expect(await script.ended).toMatchObject({ code: 0, stdout: "offline\n" });
  });

  it("keeps a reader who may not write up to date", async () => {
    const authorize = (request, { action }) => action === "read" || byToken(request) === "editor";
    const host = await startSyncServer({ authorize });
    const reader = await host.open({ live: true });
    reader.set("mine", 1);
    await expect(reader.sync()).rejects.toMatchObject({ code: "unauthorized" });
    const editor = await host.open({ token: "editor" });
    editor.set("theirs", 2);
    await expect.poll(() => reader.get([])).toEqual({ theirs: 2, mine: 1 });
    expect(editor.has("mine")).toBe(false);
  });

  it.each(["a/b", "..", ".", "~.", "a b?c#d%", "naïve ☃", "logs"])(
    "syncs a dict named %j by itself",
    async (name) => {
      const host = await startSyncServer();
      const dict = await host.open({ name, initial: { name } });
      await dict.sync();
      expect(await host.storage.list()).toEqual([name]);
    },
  );

  it("refuses to turn the server's own log into a synced copy", async () => {
    const host = await startSyncServer();
    await (await host.open({ initial: { a: 1 } })).sync();
    await expect(host.open({ storage: host.storage })).rejects.toThrow(/server's own dict "test"/);
  });

  it("gets what the server's own process writes to the dict", async () => {
    const host = await startSyncServer();
    const client = await host.open({ live: true, initial: { a: 1 } });
    await client.sync();
    const own = await openTestDict({ storage: host.storage });
    own.increment("a");
    await expect.poll(() => client.get("a")).toBe(2);
  });
});
