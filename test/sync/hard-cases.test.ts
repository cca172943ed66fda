import { cp, rm } from "node:fs/promises";
import { registerClass } from "@daybook/replica";
import { memoryStorage } from "@daybook/storage";
import { fileStorage } from "@daybook/storage/node";
import { afterEach, describe, expect, it, vi } from "vitest";
import { z } from "zod";
import { collect, openTestDict } from "../support/dicts.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { startCursor, startSyncServer } from "../support/sync.mjs";

afterEach(() => vi.useRealTimers());

async function serverState(host) {
  const dict = await host.open({ token: "observer" });
  await dict.sync();
  return dict.get([]);
}

async function compactServer(host) {
  const own = await openTestDict({ storage: host.storage });
  await own.compact();
  await own.close();
  await host.replace();
}

describe("a bad network", () => {
  it("counts an increment once when the reply to its push is lost", async () => {
    const host = await startSyncServer();
    const dict = await host.open({ initial: { count: 0 } });
    await dict.sync();
    let lost = 0;
    host.intercept = async (request, forward) => {
      const reply = await forward();
      return request.url.endsWith("/push") && !lost++ ? new Response("", { status: 502 }) : reply;
    };
    dict.increment("count");
    await dict.sync();
    expect([lost, dict.get("count"), await serverState(host)]).toEqual([1, 1, { count: 1 }]);
  });

  it("is not harmed by HTML with status 200, or by an old reply", async () => {
    const host = await startSyncServer();
    const replies = [];
    host.intercept = async (_request, forward) => {
      replies.push(await (await forward()).text());
      return new Response(replies.at(-1));
    };
    const dict = await host.open({ initial: { count: 0 } });
    await dict.sync();
    dict.increment("count");
    await dict.sync();
    const wrong = ["<html>Log in to this network</html>", ...replies.reverse()];
    host.intercept = (_request, forward) =>
      wrong.length ? new Response(wrong.shift()) : forward();
    dict.increment("count");
    await dict.sync();
    expect([wrong, dict.get([]), await serverState(host)]).toEqual([
      [],
      { count: 2 },
      { count: 2 },
    ]);
  });
});

describe("a client that was away", () => {
  it("gets both copies' writes through when its directory was copied", async () => {
    const host = await startSyncServer();
    const [original, copy] = [scratchFolder(), scratchFolder()];
    const first = await host.open({ storage: fileStorage(original), isOnline: false });
    first.set("list", ["before"]);
    await first.close();
    await cp(original, copy, { recursive: true });
    for (const [folder, word] of [
      [original, "original"],
      [copy, "copy"],
    ]) {
      const dict = await host.open({ storage: fileStorage(folder) });
      dict.push("list", word);
      await dict.sync();
    }
    expect(await serverState(host)).toEqual({ list: ["before", "original", "copy"] });
  });

  it("gets a snapshot after the server compacted, and its offline writes apply", async () => {
    const host = await startSyncServer();
    const away = await host.open({ initial: { tasks: [{ name: "a" }, { name: "b" }] } });
    await away.sync();
    away.device.isOnline = false;
    away.set(["tasks", 1, "done"], true);
    const busy = await host.open();
    await busy.sync();
    busy.splice("tasks", 0, 0, { name: "first" });
    // Larger than a page, and made of characters that a page's end could split.
    busy.set("large", "😀".repeat(1_200_001));
    await busy.sync();
    await compactServer(host);
    away.device.isOnline = true;
    await away.sync();
    await busy.sync();
    expect(busy.get("tasks")).toEqual([
      { name: "first" },
      { name: "a" },
      { name: "b", done: true },
    ]);
    expect(away.export() === busy.export()).toBe(true);
    await expect(away.at(1)).resolves.toEqual({ tasks: [{ name: "a" }, { name: "b" }] });
    await expect(away.at(2)).rejects.toThrow(/compacted/);
  });

  it("joins its task to the server's, when it started offline with defaults", async () => {
    const host = await startSyncServer();
    await (await host.open({ initial: { tasks: ["old"] } })).sync();
    const fresh = await host.open({ initial: { tasks: [] }, isOnline: false });
    fresh.push("tasks", "new");
    fresh.device.isOnline = true;
    await fresh.sync();
    expect(fresh.get("tasks")).toEqual(["old", "new"]);
  });

  it("deletes the item that it meant, or gets a conflict, and never hits a neighbour", async () => {
    const host = await startSyncServer();
    const left = await host.open({ initial: { tasks: ["a", "b", "c", "d"] } });
    await left.sync();
    const right = await host.open();
    await right.sync();
    const conflicts = collect(left, "conflict");
    left.device.isOnline = false;
    left.delete(["tasks", 2]);
    left.set(["tasks", 0], "A");
    right.splice("tasks", 0, 1, "x", "y");
    await right.sync();
    left.device.isOnline = true;
    await left.sync();
    expect(left.get("tasks")).toEqual(["x", "y", "b", "d"]);
    expect(conflicts).toMatchObject([{ operations: [{ op: "set", value: "A" }] }]);
    expect((await left.history()).at(-1).skipped).toMatch(/item that it meant is gone/);
  });

  it("does not undo over what someone else has since changed", async () => {
    const host = await startSyncServer();
    const left = await host.open({ initial: { title: "first" } });
    left.set("title", "left");
    await left.sync();
    const conflicts = collect(left, "conflict");
    left.device.isOnline = false;
    left.undo();
    const right = await host.open();
    right.set("title", "right");
    await right.sync();
    left.device.isOnline = true;
    await left.sync();
    expect([left.get("title"), conflicts.length]).toEqual(["right", 1]);
  });

  it("never sends one user's pending writes as another", async () => {
    const host = await startSyncServer({
      authorize: ({ headers }) => headers.get("authorization"),
    });
    const storage = memoryStorage();
    const first = await host.open({ storage, token: "first" });
    await first.sync();
    first.device.isOnline = false;
    first.set("private", 1);
    await first.close();
    const second = await host.open({ storage, token: "second" });
    await expect(second.sync()).rejects.toMatchObject({ code: "wrong-user" });
    expect(await serverState(host)).toEqual({});
    second.device.token = "first";
    await second.sync();
    expect(await second.history()).toMatchObject([{ user: "first" }]);
  });

  it("nor when the user changes between a pull and a push", async () => {
    const host = await startSyncServer({
      authorize: ({ headers }) => headers.get("authorization"),
    });
    const dict = await host.open({ token: "first" });
    await dict.sync();
    dict.device.token = "second";
    dict.set("private", 1);
    await expect(dict.sync()).rejects.toMatchObject({ code: "wrong-user" });
    expect(await serverState(host)).toEqual({});
  });

  it.each(["1999-01-01", "2099-01-01"])("keeps the log's order with a clock at %s", async (day) => {
    const host = await startSyncServer();
    const [wrong, right] = [await host.open(), await host.open()];
    const setWrongly = (key) => {
      vi.useFakeTimers({ toFake: ["Date"], now: new Date(day) });
      wrong.set(key, "wrong clock");
      vi.useRealTimers();
      return wrong.sync();
    };
    await setWrongly("earlier");
    right.set("earlier", "right clock");
    right.set("later", "right clock");
    await right.sync();
    await setWrongly("later");
    await right.sync();
    expect(right.get([])).toEqual({ earlier: "right clock", later: "wrong clock" });
    expect(await wrong.at(new Date())).toEqual(right.get([]));
  });
});

describe("a server that lost data", () => {
  it("is noticed when it was wiped, and can be filled from a copy", async () => {
    const host = await startSyncServer();
    const dict = await host.open({ initial: { tasks: ["a"] } });
    await dict.sync();
    await host.storage.remove("test");
    dict.push("tasks", "b");
    await expect(dict.sync()).rejects.toMatchObject({ code: "diverged" });
    expect([dict.get("tasks"), dict.status.state]).toEqual([["a", "b"], "error"]);
    expect(dict.errors).toMatchObject([{ code: "diverged" }]);
    await dict.resync("local");
    dict.push("tasks", "c");
    await dict.sync();
    expect(await serverState(host)).toEqual({ tasks: ["a", "b", "c"] });
  });

  it("gets a pending write once, though two tabs resync", async () => {
    const host = await startSyncServer();
    const storage = memoryStorage();
    const left = await host.open({ storage, initial: { count: 0 } });
    await left.sync();
    const right = await host.open({ storage });
    await host.replace({ storage: memoryStorage() });
    await (await host.open({ initial: { count: 10 } })).sync();
    left.increment("count");
    let pushes = 0;
    host.intercept = async (request, forward) => {
      const reply = await forward();
      if (reply.ok && request.url.endsWith("/push") && !pushes++) await right.resync("server");
      return reply;
    };
    await left.resync("server");
    expect([left.get([]), await serverState(host)]).toEqual([{ count: 11 }, { count: 11 }]);
  });

  it.each([false, true])(
    "is noticed when restored and written to (compacted: %s)",
    async (isCompacted) => {
      const [folder, backup] = [scratchFolder(), scratchFolder()];
      const host = await startSyncServer({ storage: fileStorage(folder) });
      const dict = await host.open({ initial: { tasks: [] } });
      await dict.sync();
      await host.server.close();
      await cp(folder, backup, { recursive: true });
      await host.replace();
      dict.push("tasks", "confirmed and lost");
      await dict.sync();
      await host.server.close();
      await rm(folder, { recursive: true });
      await cp(backup, folder, { recursive: true });
      await host.replace({ storage: fileStorage(folder) });
      const other = await host.open({ initial: { tasks: [] } });
      other.push("tasks", "since");
      await other.sync();
      if (isCompacted) await compactServer(host);

      dict.push("tasks", "pending");
      await expect(dict.sync()).rejects.toMatchObject({ code: "diverged" });
      expect(dict.get("tasks")).toEqual(["confirmed and lost", "pending"]);
      await dict.resync("server");
      expect(dict.get("tasks")).toEqual(["since", "pending"]);
    },
  );
});

describe("an entry that the server will not take", () => {
  it("joins those rejected before, in a new list", async () => {
    const dict = await (await startSyncServer({ rules: { validate: () => false } })).open();
    dict.set("a", 1);
    await dict.sync();
    const before = dict.rejected;
    expect(dict.rejected).toBe(before);
    dict.set("b", 2);
    await dict.sync();
    expect([before.length, dict.rejected.length]).toEqual([1, 2]);
  });

  it("is rolled back and kept until dismissed, and the rest sync", async () => {
    const schema = z.object({ ages: z.record(z.string(), z.number()) });
    const host = await startSyncServer({ rules: { schema } });
    const storage = memoryStorage();
    const dict = await host.open({ storage, initial: { ages: {} } });
    dict.set(["ages", "a"], 1);
    dict.set(["ages", "b"], "old");
    dict.set(["ages", "c"], 3);
    await dict.sync();
    expect(dict.get("ages")).toEqual({ a: 1, c: 3 });
    expect(dict.errors).toMatchObject([{ code: "rejected" }]);
    await dict.compact();
    await dict.close();

    const reopened = await host.open({ storage });
    expect(reopened.rejected).toMatchObject([
      {
        operations: [{ path: ["ages", "b"], value: "old" }],
        reason: expect.stringMatching(/expected number/),
      },
    ]);
    await reopened.dismiss(reopened.rejected[0]);
    await reopened.close();
    expect((await host.open({ storage })).rejected).toEqual([]);
  });

  it.each([
    [{ bodyBytes: 10_000 }, 20_000],
    [{}, 20_000_000],
  ])("does not block the queue when it is too large (%j)", async (limits, length) => {
    const host = await startSyncServer({ limits });
    const dict = await host.open();
    dict.set("before", 1);
    dict.set("large", "x".repeat(length));
    dict.set("after", 2);
    await dict.sync({ timeout: 60_000 });
    expect(dict.rejected.map(({ reason }) => reason)).toEqual([
      "It is larger than the server accepts.",
    ]);
    expect(dict.get([])).toEqual({ before: 1, after: 2 });
    expect(await serverState(host)).toEqual({ before: 1, after: 2 });
  });

  it("is reported when another writer has taken its id", async () => {
    const host = await startSyncServer();
    const dict = await host.open({ initial: { a: 1 } });
    await dict.sync();
    const [{ writer }] = await dict.history();
    const entries = [{ writer, number: 2, time: 0, ops: [{ op: "set", path: ["a"], value: 2 }] }];
    await host.post("/dicts/test/push", { cursor: startCursor, entries });
    dict.set("b", 3);
    await dict.sync();
    expect(dict.get([])).toEqual({ a: 2 });
    expect(dict.rejected).toMatchObject([{ operations: [{ path: ["b"], value: 3 }] }]);
  });
});

it("treats __proto__ and constructor as ordinary keys on a synced peer", async () => {
  const host = await startSyncServer();
  const dict = await host.open();
  dict.set(["__proto__", "polluted"], true);
  dict.set(["constructor", "prototype", ""], JSON.parse('{"__proto__":{"polluted":1}}'));
  await dict.sync();
  expect(JSON.stringify(await serverState(host))).toBe(
    '{"__proto__":{"polluted":true},"constructor":{"prototype":{"":{"__proto__":{"polluted":1}}}}}',
  );
  expect({}.polluted).toBeUndefined();
});

it("carries a class through a server and a client that have not registered it", async () => {
  const host = await startSyncServer();
  const value = { rare: { $: "instance", name: "Rare", value: { size: 1 } } };
  const ops = [{ op: "set", path: ["box"], value }];
  const entries = [{ writer: "elsewhere", number: 1, time: 0, ops }];
  await host.post("/dicts/test/push", { cursor: startCursor, entries });
  const ignorant = await host.open();
  await ignorant.sync();
  ignorant.set("copy", ignorant.get("box"));
  await ignorant.sync();
  await compactServer(host);

  class Rare {
    size = 1;
  }
  registerClass(Rare);
  const box = { rare: new Rare() };
  expect(await serverState(host)).toStrictEqual({ box, copy: box });
});
