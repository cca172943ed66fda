import { gzipSync } from "node:zlib";
import { httpSync } from "@daybook/sync";
import { createServer } from "@daybook/server";
import { memoryStorage } from "@daybook/storage";
import { getRequestListener } from "@hono/node-server";
import express from "express";
import { Hono } from "hono";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { openTestDict, readLines } from "../support/dicts.mjs";
import { listen, listenWithFetch } from "../support/http.mjs";
import { startCursor as cursor, startSyncServer } from "../support/sync.mjs";

const [push, pull] = ["/dicts/test/push", "/dicts/test/pull"];
const entry = (number, ops = [{ op: "set", path: ["a"], value: number }], writer = "w") => ({
  writer,
  number,
  time: 1,
  ops,
});

/** A memory storage whose handles are changed by `alter`. */
function alteredStorage(alter) {
  const storage = memoryStorage();
  const open = (name) => {
    const log = storage.open(name);
    return { ...log, ...alter(log) };
  };
  return { ...storage, open };
}

describe("mounting", () => {
  const node = (server) => getRequestListener(server.fetch, { overrideGlobalObjects: false });
  it.each([
    ["plain Node", (server) => listen(node(server))],
    ["Express", (server) => listen(express().use("/daybook", node(server)))],
    ["Hono", (server) => listenWithFetch(new Hono().mount("/daybook", server.fetch).fetch)],
  ])("works in %s, under a prefix", async (_name, mount) => {
    const server = createServer({ storage: memoryStorage() });
    onTestFinished(server.close);
    const url = `${(await mount(server)).url}/daybook`;
    const reader = await openTestDict({ sync: httpSync({ url }) });
    (await openTestDict({ sync: httpSync({ url }) })).set("a", 1);
    await expect.poll(() => reader.getOr("a")).toBe(1);
    expect(await (await fetch(`${url}/health`)).json()).toEqual({ status: "ok" });
  });

  it.each([
    [{ storage: undefined }, /needs a storage/],
    [{ authorise: () => false }, /no option "authorise". Use any of: storage, authorize/],
    [{ authorize: false }, /authorize must be a function/],
    [{ rules: { validator: () => false } }, /no option "validator". Use any of: schema, validate/],
    [{ allowedOrigins: "https://example.com" }, /allowedOrigins must be a list/],
    [{ limits: { body: 1 } }, /limits has no option "body". Use any of: bodyBytes/],
    [{ limits: { connections: 0 } }, /limits.connections must be/],
    [{ allowedOrigins: ["example.com"] }, /"example.com" is not an origin/],
  ])("refuses the options %j", (options, message) => {
    expect(() => createServer({ storage: memoryStorage(), ...options })).toThrow(message);
  });
});

describe("a push", () => {
  it.each([
    ["misspelt", () => ({ validator: () => false })],
    ["asynchronous", async () => ({ validate: () => false })],
  ])("is not stored unchecked when its dict's rules are %s", async (_fault, rules) => {
    const faults = [];
    const logger = { error: (_message, { error }) => faults.push(error.message) };
    const host = await startSyncServer({ rules, logger });
    const entries = [{ writer: "writer", number: 1, time: 0, ops: [] }];
    const { status } = await host.post("/dicts/test/push", { cursor, entries });
    expect([status, await host.storage.list()]).toEqual([503, []]);
    expect(faults).toEqual([expect.stringMatching(/no option "validator"|must be synchronous/)]);
  });

  it("is stored once however often it comes, with the user that authorize names", async () => {
    const host = await startSyncServer({ authorize: () => ({ user: "named" }) });
    const entries = [{ ...entry(1), user: "claimed" }, entry(2)];
    const replies = await Promise.all([1, 2, 3].map(() => host.post(push, { cursor, entries })));
    for (const reply of replies) {
      expect(reply).toMatchObject({ status: 200, user: "named", from: 0, end: 3 });
      expect(reply.entries).toMatchObject([1, 2].map((number) => ({ number, user: "named" })));
    }
  });

  it("is refused whole if it leaves a gap", async () => {
    const host = await startSyncServer();
    const reply = await host.post(push, { cursor, entries: [entry(1), entry(3)] });
    expect(reply).toMatchObject({ status: 409, error: { code: "gap" } });
    expect(await host.storage.list()).toEqual([]);
  });

  it("is acknowledged only once durable, and shares a commit with those that wait", async () => {
    // On a busy machine a commit would run out of time, and leave some of them to a third.
    const clock = vi.spyOn(performance, "now").mockReturnValue(0);
    onTestFinished(() => clock.mockRestore());
    const held = [];
    const storage = alteredStorage((log) => ({
      append: (...call) => new Promise((go) => held.push(go)).then(() => log.append(...call)),
    }));
    const server = createServer({ storage });
    let answered = 0;
    const send = async (writer) => {
      const body = JSON.stringify({ protocol: 1, cursor, entries: [entry(1, undefined, writer)] });
      const { status } = await server.fetch(
        new Request(`http://localhost${push}`, { method: "POST", body }),
      );
      return (answered++, status);
    };
    const first = send("first");
    await expect.poll(() => held.length).toBe(1);
    const others = Array.from({ length: 20 }, (_, index) => send(`w${index}`));
    await new Promise(setImmediate);
    expect(answered).toBe(0);
    held[0]();
    await expect.poll(() => [answered, held.length]).toEqual([1, 2]);
    held[1]();
    expect(new Set(await Promise.all([first, ...others]))).toEqual(new Set([200]));
    expect((await readLines(storage)).length).toBe(22);
  });

  it("gets 503 while storage fails, with the cause in the server's log alone, once", async () => {
    const logged = [];
    let isBroken = true;
    const host = await startSyncServer({
      logger: { error: (_message, { error }) => logged.push(error.message) },
      storage: alteredStorage((log) => ({
        append: (...call) =>
          isBroken ? Promise.reject(new Error("/secret is full")) : log.append(...call),
      })),
    });
    const send = () => host.post(push, { cursor, entries: [entry(1)] });
    for (const reply of [await send(), await send()]) {
      expect([reply.status, reply.error.message.includes("secret")]).toEqual([503, false]);
    }
    isBroken = false;
    expect([(await send()).status, logged]).toEqual([200, ["/secret is full"]]);
  });

  it.each([
    [{ op: "explode", path: ["a"] }],
    [{ op: "set", path: [] }],
    [{ op: "splice", path: ["a"], start: -1, value: "" }],
    [{ op: "set", path: ["a"], value: { $: "Set", value: 5 } }],
    [{ op: "set", path: ["a"], value: { $: "bigint", value: "one" } }],
    [{ op: "set", path: ["a"], value: [{ $: "URL", value: "" }] }],
    [null],
  ])(
    "has its entry rejected for the operation %j, which no client could read",
    async (operation) => {
      const host = await startSyncServer();
      const { entries } = await host.post(push, {
        cursor,
        entries: [entry(1, [operation]), entry(2)],
      });
      expect(entries[0]).toMatchObject({ ops: [], rejected: expect.stringContaining("malformed") });
      expect(entries[1].rejected).toBeUndefined();
    },
  );

  it("is judged by its dict's validate function, with the state that it would leave", async () => {
    const validate = ({ user }, { get }) => {
      if (get("a") === 2) return `${user} may not set 2`;
      if (get("a") === 3) throw new Error("thrown");
      return get("a") !== 4;
    };
    const rules = (name) => (name === "test" ? { validate } : undefined);
    const host = await startSyncServer({ authorize: () => "named", rules });
    const body = { cursor, entries: [1, 2, 3, 4].map((number) => entry(number)) };
    const reasons = async (path) =>
      (await host.post(path, body)).entries.map(({ rejected }) => rejected);
    expect(await reasons(push)).toEqual([
      undefined,
      "named may not set 2",
      "thrown",
      "The server's validate function refused it.",
    ]);
    expect((await reasons("/dicts/other/push")).filter(Boolean)).toEqual([]);
  });

  it.each([
    ["validate is asynchronous", { rules: { validate: async () => false } }],
    ["authorize returns an object without a user", { authorize: () => ({ allowed: false }) }],
    ["authorize throws", { authorize: () => Promise.reject(new Error("down")) }],
  ])("is not stored when %s", async (_name, options) => {
    const host = await startSyncServer({ ...options, logger: { error() {} } });
    expect((await host.post(push, { cursor, entries: [entry(1)] })).status).toBe(503);
    expect(await host.storage.list()).toEqual([]);
  });
});

describe("limits and bad requests", () => {
  const body = (extra) => JSON.stringify({ protocol: 1, cursor, ...extra });
  it.each([
    ["/nothing", "{}", 404, /no such route/],
    ["/health", "{}", 405, /takes GET/],
    [pull, "{", 400, /not JSON/],
    [pull, "null", 400, /speaks sync protocol 1/],
    [pull, body({ protocol: 2 }), 400, /speaks sync protocol 1/],
    [pull, body({ cursor: { ...cursor, position: -1 } }), 400, /^cursor.position: /],
    [push, body({ entries: [entry(0)] }), 400, /^entries\[0\].number: /],
    [push, "[".repeat(900), 400, /may nest 800 levels/],
    [push, " ".repeat(5001), 413, /may have 5000 bytes/],
    ["/dicts/%E0/pull", body(), 400, /dict's name/],
    ["/dicts/daybook%3Acollector/pull", body(), 400, /dict's name/],
  ])("%s answers bad input with its cause (%#)", async (path, text, status, message) => {
    const host = await startSyncServer({ limits: { bodyBytes: 5000 } });
    expect(await host.post(path, text)).toMatchObject({
      status,
      error: { message: expect.stringMatching(message) },
    });
  });

  it("takes gzip, and stops one that unpacks past the limit", async () => {
    const host = await startSyncServer({ limits: { bodyBytes: 50_000 } });
    const send = (text) =>
      fetch(host.url + pull, {
        method: "POST",
        headers: { "content-encoding": "gzip" },
        body: gzipSync(text),
      });
    expect([(await send(body())).status, (await send(" ".repeat(1e7))).status]).toEqual([200, 413]);
  });

  it("takes the deepest value that a dict does", async () => {
    const host = await startSyncServer();
    const deep = Array.from({ length: 255 }).reduce((inner) => new Map([[1, inner]]), 1n);
    const dict = await host.open({ initial: { deep } });
    await dict.sync();
    expect([dict.rejected, dict.status.state]).toEqual([[], "synced"]);
  });

  it("limits each user's rate, and says when to come back", async () => {
    const authorize = ({ headers }) => headers.get("authorization");
    const host = await startSyncServer({ authorize, limits: { requestsPerSecond: 0.01 } });
    const as = (user) => host.post(pull, { cursor }, { authorization: user });
    const replies = [await as("one"), await as("one"), await as("two")];
    expect(replies.map(({ status }) => status)).toEqual([200, 429, 200]);
    expect(Number(replies[1].headers.get("retry-after"))).toBeGreaterThan(30);
  });

  it("limits the requests under way, and answers its long polls when it closes", async () => {
    const host = await startSyncServer({ limits: { connections: 2 } });
    const polls = [1, 2, 3].map(() => host.post(pull, { cursor, wait: 30_000 }));
    expect(await Promise.race(polls)).toMatchObject({
      status: 429,
      error: { code: "connections" },
    });
    await host.server.close();
    expect((await Promise.all(polls)).map(({ status }) => status).sort()).toEqual([200, 200, 429]);
    expect((await host.post(pull, { cursor })).status).toBe(503);
  });

  it("creates nothing for a read, and lets an idle dict leave memory", async () => {
    let open = 0;
    const storage = alteredStorage((log) => (open++, { close: () => (open--, log.close()) }));
    const host = await startSyncServer({ storage, limits: { idleTime: 20 } });
    const before = open;
    await host.post("/dicts/absent/pull", { cursor });
    await host.post(push, { cursor, entries: [entry(1)] });
    await expect.poll(() => open).toBe(before);
    expect(await storage.list()).toEqual(["test"]);
    expect((await host.post(pull, { cursor })).entries).toMatchObject([{ number: 1 }]);
  });

  it("is unhealthy while its storage is", async () => {
    const storage = alteredStorage(() => ({ read: () => Promise.reject(new Error("down")) }));
    const host = await startSyncServer({ storage, logger: { error() {} } });
    expect((await fetch(`${host.url}/health`)).status).toBe(503);
  });
});

describe("pages from other sites", () => {
  const write = (host, headers) => host.post(push, { cursor, entries: [entry(1)] }, headers);

  it.each([
    { origin: "https://other.example" },
    { origin: "null" },
    { origin: "http://127.0.0.1:1" },
    // What a page sends after its site has pointed its own name at this server.
    { origin: "http://other.example", "sec-fetch-site": "same-origin" },
  ])("can neither read nor write with %j", async (headers) => {
    const host = await startSyncServer({ allowedOrigins: ["https://app.example"] });
    expect(await write(host, headers)).toMatchObject({ status: 403, error: { code: "origin" } });
    expect((await host.post(pull, { cursor }, headers)).status).toBe(403);
    expect(await host.storage.list()).toEqual([]);
  });

  it("are let in by the allow-list, as the server's own are", async () => {
    const host = await startSyncServer({ allowedOrigins: ["HTTPS://App.example/"] });
    const origin = "https://app.example";
    const { status, headers } = await fetch(host.url + push, {
      method: "OPTIONS",
      headers: { origin, "access-control-request-headers": "authorization" },
    });
    expect([status, headers.get("access-control-allow-headers")]).toEqual([204, "authorization"]);
    expect((await write(host, { origin })).headers.get("access-control-allow-origin")).toBe(origin);
    expect((await write(host, { origin: host.url })).status).toBe(200);
  });
});

it("serves a burst that its own process wrote, entry by entry", async () => {
  const host = await startSyncServer();
  const own = await openTestDict({ storage: host.storage, initial: { count: 0 } });
  for (let step = 0; step < 3000; step++) own.increment("count");
  await own.flush();
  const client = await host.open();
  await client.sync();
  expect([client.get("count"), (await client.history()).length]).toEqual([3000, 3001]);
});

it("keeps the history that a dict's rules ask for", async () => {
  const host = await startSyncServer({ rules: { retain: 5 } });
  const writer = await host.open({ initial: { count: 0 } });
  for (let step = 0; step < 30; step++) await (writer.increment("count"), writer.sync());
  expect((await readLines(host.storage)).length).toBeLessThanOrEqual(11);
  await host.replace();
  const late = await host.open();
  await late.sync();
  expect(late.get("count")).toBe(30);
});
