// What keeps one client from harming the server, or another user.
import { randomBytes } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { getNamespace, memoryHandler } from "@daybook/core";
import { httpSync } from "@daybook/sync";
import { repairDict } from "@daybook/dict";
import { fileStorage } from "@daybook/storage/node";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { openTestDict } from "../support/dicts.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { startCursor, startSyncServer } from "../support/sync.mjs";

const byToken = (request) => request.headers.get("authorization");
const entry = (writer, ops, number = 1) => ({ writer, number, time: 0, ops });
const push = (host, entries, authorization = "ada", name = "test") =>
  host.post(`/dicts/${name}/push`, { cursor: startCursor, entries }, { authorization });
const set = (key, value) => [{ op: "set", path: [key], value }];

it("shows validate an item where it is, before and after", async () => {
  const validate = ({ user, operations }, { before }) =>
    operations.every(({ previousPath: [key, index, field] = [] }) =>
      field ? before([key, index, "owner"]) === user : true,
    );
  const host = await startSyncServer({ authorize: byToken, rules: { validate } });
  const [ada, bob] = [await host.open({ token: "ada" }), await host.open({ token: "bob" })];
  ada.set("posts", [{ owner: "bob" }, { owner: "ada" }]);
  await ada.sync();
  await bob.sync();
  bob.device.isOnline = false;
  bob.set(["posts", 0, "text"], "own");
  bob.set(["posts", 1, "text"], "another's");
  ada.splice("posts", 0, 0, { owner: "ada" });
  await ada.sync();
  bob.device.isOnline = true;
  await bob.sync();
  expect(bob.get("posts").map(({ text }) => text)).toEqual([undefined, "own", undefined]);
});

it("binds a writer to its user", async () => {
  const host = await startSyncServer({ authorize: byToken });
  await push(host, [entry("w", set("a", 1))]);
  const reply = await push(host, [entry("w", set("a", 2), 2)], "bob");
  expect([reply.status, reply.error.code]).toEqual([403, "writer"]);
});

it.each(["pull", "watch"])("tells nothing more by a %s whose access was revoked", async (route) => {
  const allowed = new Set(["ada", "bob"]);
  const asked = [];
  const authorize = (request) => {
    asked.push(byToken(request));
    return allowed.has(byToken(request)) && byToken(request);
  };
  const host = await startSyncServer({ authorize });
  const { cursor } = await push(host, [entry("w", set("a", 1))]);
  const [path, body] =
    route === "pull"
      ? ["/dicts/test/pull", { cursor }]
      : ["/dicts/watch", { dicts: [{ name: "test", cursor, listener: "l" }] }];
  const poll = host.post(path, { ...body, wait: 20_000 }, { authorization: "bob" });
  await expect.poll(() => asked).toContain("bob");
  allowed.delete("bob");
  await push(host, [entry("w", set("a", "secret"), 2)]);
  expect(JSON.stringify(await poll)).not.toContain("secret");
});

/** A rule that accepts everything, and seems to take seconds over it. */
function spendSecondsOnEachCall() {
  const now = performance.now.bind(performance);
  let spent = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now() + spent);
  onTestFinished(() => clock.mockRestore());
  return () => void (spent += 5000);
}

describe("limits", () => {
  it("refuse a body of millions of empty objects", async () => {
    const host = await startSyncServer();
    const reply = await push(host, [entry("w", set("a", Array(2e6).fill({})))]);
    expect([reply.status, reply.error.message]).toEqual([413, expect.stringMatching(/objects/)]);
  });

  it("reject a malformed value inside an unknown tag", async () => {
    const value = { $: "future", value: { $: "Set", value: 5 } };
    const { entries } = await push(await startSyncServer(), [entry("w", set("a", value))]);
    expect(entries[0].rejected).toMatch(/malformed value/);
  });

  it("leave for a later push the entries that pass a push's allowance of time", async () => {
    const validate = spendSecondsOnEachCall();
    const host = await startSyncServer({ rules: { validate } });
    const entries = [1, 2, 3].map((number) => entry("w", set("a", number), number));
    const stored = [];
    for (let round = 0; round < 3; round++) stored.push((await push(host, entries)).entries.length);
    expect(stored).toEqual([1, 2, 3]);
  });

  it("bound the writers that never wrote anything", async () => {
    const host = await startSyncServer({
      limits: { idleWriters: 3 },
      rules: { validate: () => false },
    });
    const statuses = [];
    for (const writer of "abcd")
      statuses.push((await push(host, [entry(writer, set("a", 1))])).status);
    expect(statuses).toEqual([200, 200, 200, 403]);
  });

  it("bound a user's dicts", async () => {
    const host = await startSyncServer({ authorize: byToken, limits: { dictsPerUser: 2 } });
    const create = async (user, name) =>
      (await push(host, [entry("w", set("a", 1))], user, name)).status;
    const statuses = [];
    for (const call of ["ada a", "ada b", "ada c", "bob c"])
      statuses.push(await create(...call.split(" ")));
    expect(statuses).toEqual([200, 200, 403, 200]);
  });

  it("bound a dict's size, and leave it open to deletions", async () => {
    const host = await startSyncServer({ limits: { dictBytes: 10_000 } });
    const dict = await host.open();
    for (const key of "ab") dict.set(key, "x".repeat(6000));
    dict.delete("a");
    await dict.sync();
    dict.set("c", "x".repeat(6000));
    await dict.sync();
    expect(Object.keys(dict.get([]))).toEqual(["c"]);
    expect(dict.rejected).toMatchObject([{ reason: expect.stringMatching(/as large as/) }]);
  });
});

it("logs a damaged line, gives new devices the state, and goes on after a repair", async () => {
  const folder = scratchFolder();
  const memory = memoryHandler();
  const namespace = getNamespace(folder);
  namespace.configure({ handlers: [memory] });
  const host = await startSyncServer({
    storage: fileStorage(folder),
    logger: namespace.getLogger(),
  });
  const old = await host.open();
  for (let index = 0; index < 4000; index++) old.set(`key ${index}`, "x".repeat(100));
  await old.sync();
  await host.replace();
  const file = join(folder, "test.jsonl");
  writeFileSync(file, readFileSync(file, "utf8").replace('"ops":[', '"ops":#'));
  old.set("later", 1);
  await old.sync();
  const fresh = await host.open();
  await fresh.sync();
  expect(fresh.get([])).toEqual(old.get([]));
  expect(JSON.stringify(memory.records)).toMatch(/is damaged at/);

  await host.replace();
  await repairDict(host.storage, "test");
  await expect(old.sync()).resolves.toBeUndefined();
});

describe("a poor link", () => {
  const photo = () => new Uint8Array(randomBytes(1_500_000));

  it.each(["down", "up"])("gets a value %s though every long message is cut off", async (way) => {
    const host = await startSyncServer();
    const cut = async (url, init) => {
      if (init.body.length > 300_000) throw new TypeError("cut off");
      const text = await (await fetch(url, init)).text();
      if (text.length > 300_000) throw new TypeError("cut off");
      return new Response(text);
    };
    const poor = await openTestDict({ sync: httpSync({ url: host.url, live: false, fetch: cut }) });
    const good = await host.open();
    const [writer, reader] = way === "up" ? [poor, good] : [good, poor];
    writer.set("photo", photo());
    await writer.sync();
    await reader.sync();
    expect(Buffer.compare(reader.get("photo"), writer.get("photo"))).toBe(0);
  });

  it("resumes a snapshot where it broke off", async () => {
    const host = await startSyncServer();
    const own = await openTestDict({ storage: host.storage });
    for (const key of "abcd") own.set(key, photo());
    await own.compact();
    const offsets = [];
    host.intercept = async (request, forward) => {
      offsets.push((await request.clone().json()).snapshot?.offset ?? 0);
      return offsets.length % 3 === 0 ? new Response("", { status: 502 }) : forward();
    };
    const dict = await host.open();
    await dict.sync();
    expect(Object.keys(dict.get([]))).toHaveLength(4);
    const resumed = offsets.slice(0, offsets.findLastIndex(Boolean) + 1);
    expect(resumed).toEqual(resumed.toSorted((left, right) => left - right));
  });

  it("gets compressed replies", async () => {
    const host = await startSyncServer();
    await push(host, [entry("w", set("a", "x".repeat(10_000)))]);
    const { headers } = await host.post("/dicts/test/pull", { cursor: startCursor });
    expect(headers.get("content-encoding")).toBe("gzip");
  });
});
