import { createServer } from "@daybook/server";
import { memoryStorage } from "@daybook/storage";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { startSyncServer } from "../support/sync.mjs";
import { alias, extentOf, startServer, upTo, write } from "./support.mjs";

async function namesOf(server, query) {
  const names = [];
  for await (const name of server.dicts.list(query)) names.push(name);
  return names;
}

const renameTitle = { 2: ({ title }) => ({ name: title }) };

describe("dicts.list", () => {
  it("gives the dicts under a prefix, sorted, and opens none", async () => {
    const storage = alias(memoryStorage());
    const server = startServer({ storage });
    server.follow("mailer", () => {});
    for (const name of ["project/b", "user/1", "project/a", "projects"])
      await write(server, name, 1);
    await server.close();

    const next = startServer({ storage });
    storage.opened.length = 0;
    expect(await namesOf(next, { prefix: "project/" })).toEqual(["project/a", "project/b"]);
    expect(await namesOf(next)).toEqual(["project/a", "project/b", "projects", "user/1"]);
    expect(await namesOf(next, { prefix: "daybook:" })).toEqual([]);
    expect(storage.opened).toEqual([]);
  });

  it("asks a driver that can list by prefix for no more", async () => {
    const listByPrefix = async (prefix) => [`${prefix}2`, `${prefix}1`];
    const list = () => Promise.reject(new Error("too many"));
    const server = startServer({ storage: { ...memoryStorage(), list, listByPrefix } });
    expect(await namesOf(server, { prefix: "a" })).toEqual(["a1", "a2"]);
  });

  it.each([
    ["project/", "dicts.list takes an object with any of: prefix."],
    [{ prefx: "a" }, 'dicts.list has no option "prefx"'],
    [{ prefix: 7 }, "a prefix that is text"],
  ])("refuses %j", async (query, message) => {
    await expect(namesOf(startServer(), query)).rejects.toThrow(message);
  });
});

describe("dicts.open", () => {
  it("shares a dict with live clients, and history names its user everywhere", async () => {
    const host = await startSyncServer({ authorize: () => "ada" });
    const client = await host.open({ live: true });
    const dict = await host.server.dicts.open("test", { user: "nightly" });
    client.set("tasks", ["a"]);
    await expect.poll(() => dict.get([])).toEqual({ tasks: ["a"] });
    dict.push("tasks", "b");
    await expect.poll(() => client.get("tasks")).toEqual(["a", "b"]);
    for (const copy of [dict, client]) {
      expect((await copy.history()).map(({ user }) => user)).toEqual(["ada", "nightly"]);
    }
  });

  it("names its user in a burst, an undo and a migration, and its checkpoints suit clients", async () => {
    const host = await startSyncServer();
    const first = await host.server.dicts.open("test", { user: "nightly" });
    for (const index of upTo(2000)) first.set("title", `title ${index}`);
    first.undo();
    await first.close();
    const options = { version: 2, migrations: renameTitle };
    const dict = await host.server.dicts.open("test", { user: "nightly", ...options });
    const client = await host.open(options);
    await client.sync();
    const history = await client.history();
    expect(history.length).toBe(2002);
    expect(new Set(history.map(({ user }) => user))).toEqual(new Set(["nightly"]));

    dict.set("name", "last");
    await dict.flush();
    await client.sync();
    await dict.compact();
    await host.replace();
    client.set("other", 1);
    await client.sync();
    expect(client.get([])).toEqual({ name: "last", other: 1 });
  });

  it("opens a dict at the version that it has, and refuses an older one", async () => {
    const host = await startSyncServer();
    const client = await host.open({ version: 3 });
    client.set("name", "a");
    await client.sync();
    const { dicts } = host.server;

    const dict = await dicts.open("test");
    dict.set("name", "b");
    await dict.close();
    await client.sync();
    expect(client.get("name")).toBe("b");
    for (const version of [1, 2]) {
      await expect(dicts.open("test", { version })).rejects.toMatchObject({
        code: "outdated",
        message: expect.stringContaining(
          `is at version 3, and cannot be opened at version ${version}`,
        ),
      });
    }
  });

  it("serves a dict whose writer a migration has overtaken", async () => {
    const host = await startSyncServer();
    const old = await host.server.dicts.open("test");
    old.on("error", () => {});
    old.set("title", "a");
    await old.flush();
    await host.server.dicts.open("test", { version: 2, migrations: renameTitle });
    old.set("title", "late");
    await old.flush();
    expect(old.conflicts.length).toBe(1);
    const client = await host.open({ version: 2, migrations: renameTitle });
    await client.sync();
    expect(client.get([])).toEqual({ name: "a" });
  });

  it("keeps the rules' retain and its own schema, and is not judged as a client", async () => {
    const rules = { retain: 5, validate: () => false };
    const server = startServer({ rules, authorize: () => false });
    await write(server, "a", ...upTo(40));
    const dict = await server.dicts.open("a", { schema: z.object({ n: z.number() }) });
    expect(dict.get("n")).toBe(40);
    expect((await dict.history()).length).toBeLessThan(12);
    expect(() => dict.set("n", "text")).toThrow("Cannot store");
  });

  it("creates nothing when it is read-only", async () => {
    const server = startServer();
    await server.dicts.open("typo", { readOnly: true });
    expect(await server.storage.list()).toEqual([]);
  });

  it("is saved and closed with the server, which rejects if it cannot save", async () => {
    let isFull = false;
    const storage = alias(memoryStorage(), (name, log) => ({
      append: (...batch) =>
        isFull && name === "b" ? Promise.reject(new Error("disk full")) : log.append(...batch),
    }));
    const server = createServer({ storage });
    const [a, b] = await Promise.all(["a", "b"].map((name) => server.dicts.open(name)));
    b.on("error", () => {});
    isFull = true;
    for (const dict of [a, b]) dict.set("n", 1);
    await expect(server.close()).rejects.toThrow("disk full");
    expect((await extentOf(storage, "a")).end).toBe(3);
    expect(() => a.set("n", 2)).toThrow("closed");
    await expect(server.dicts.open("a")).rejects.toThrow("The server is closed.");
  });

  it.each([
    ["daybook:notices", {}, "A dict's name must be"],
    ["a", { storage: memoryStorage() }, 'no option "storage"'],
    ["a", { user: 7 }, "user must be a name"],
    ["a", "nightly", "an object of options"],
    ["a", { usr: "nightly" }, 'no option "usr"'],
    ["a", { version: 0 }, "version must be a whole number"],
  ])("refuses %s with %j, and creates nothing", async (name, options, message) => {
    const server = startServer();
    await expect(server.dicts.open(name, options)).rejects.toThrow(message);
    expect(await server.storage.list()).toEqual([]);
  });
});
