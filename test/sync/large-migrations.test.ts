// A migration holds the whole state, which may be far more than one request can carry.
import { createServer } from "@daybook/server";
import { memoryStorage } from "@daybook/storage";
import { describe, expect, it, onTestFinished } from "vitest";
import { readLines } from "../support/dicts.mjs";
import { startCursor, startSyncServer } from "../support/sync.mjs";

const rename = {
  version: 2,
  migrations: { 2: ({ title, ...rest }) => ({ ...rest, name: title }) },
};

/** Has the server accept `count` values, one at a time, and gives the device's app an upgrade. */
async function upgradeWith(host, count, value, app = rename) {
  const storage = memoryStorage();
  const old = await host.open({ storage });
  old.set("title", "Survey");
  for (let index = 0; index < count; index++) {
    old.set(["values", `v${index}`], value);
    await old.sync();
  }
  await old.close();
  const dict = await host.open({ storage, isOnline: false, ...app });
  dict.set("after", true);
  dict.device.isOnline = true;
  return dict;
}

async function expectSyncs(host, dict, app = rename) {
  await dict.sync({ timeout: 60_000 });
  const fresh = await host.open(app);
  await fresh.sync({ timeout: 60_000 });
  expect([fresh.get("name"), fresh.get("after")]).toEqual(["Survey", true]);
  // A failing `toEqual` would print megabytes.
  expect(JSON.stringify(fresh.get("values")) === JSON.stringify(dict.get("values"))).toBe(true);
  expect([dict.status.pending, dict.rejected, dict.conflicts]).toEqual([0, [], []]);
}

/** Stands in front of the servers, and refuses a longer body as a proxy does. */
function proxy(limit, chooseServer) {
  return async (request) => {
    const { url, method, headers } = request;
    const body = await request.text();
    if (body.length > limit) return new Response("Too large", { status: 413 });
    return chooseServer().fetch(new Request(url, { method, headers, body }));
  };
}

describe("a migration of what the server has accepted syncs", () => {
  it.each([
    ["20 MB, under the default limits", {}, 5, "x".repeat(4_000_000)],
    ["less than one part, but more than a body", { bodyBytes: 5000 }, 10, "x".repeat(2000)],
    ["parts that are longer than a body", { bodyBytes: 50_000 }, 20, "x".repeat(20_000)],
    ["few characters, but many bytes", { bodyBytes: 50_000 }, 4, "語😀".repeat(3000)],
    ["text that doubles in a part", { bodyBytes: 50_000 }, 8, '"'.repeat(10_000)],
  ])("with %s", async (_name, limits, count, value) => {
    const host = await startSyncServer({ limits });
    await expectSyncs(host, await upgradeWith(host, count, value));
  });

  it("with more arrays than a body may hold", async () => {
    const host = await startSyncServer({ limits: { bodyBytes: 2 ** 21 } });
    const arrays = Array.from({ length: 2700 }, () => Array.from({ length: 100 }, () => []));
    await expectSyncs(host, await upgradeWith(host, 2, arrays));
  });

  it("through a proxy with a limit, to three servers that take turns", async () => {
    const limits = { bodyBytes: 200_000 };
    const host = await startSyncServer({ limits });
    const dict = await upgradeWith(host, 10, "x".repeat(50_000));
    const servers = [1, 2, 3].map(() => createServer({ storage: host.storage, limits }));
    onTestFinished(() => Promise.all(servers.map((server) => server.close())));
    let requests = 0;
    host.intercept = proxy(100_000, () => servers[requests++ % 3]);
    await expectSyncs(host, dict);
  });

  it.each(["whole", "compacted"])("again, after a restore, from a %s copy", async (kind) => {
    const host = await startSyncServer({ limits: { bodyBytes: 50_000 } });
    const backup = memoryStorage();
    const dict = await upgradeWith(host, 10, "x".repeat(20_000));
    await backup.open("test").append(await readLines(host.storage));
    await dict.sync();
    if (kind === "compacted") await dict.compact();
    await host.replace({ storage: backup });
    await dict.resync("merge");
    await expectSyncs(host, dict);
  });

  it("when the server restarts midway", async () => {
    const host = await startSyncServer({ limits: { bodyBytes: 200_000 } });
    const dict = await upgradeWith(host, 10, "x".repeat(50_000));
    let parts = 0;
    host.intercept = async (request, forward) => {
      if (request.url.endsWith("upload") && ++parts === 2) await host.replace();
      return forward();
    };
    await expectSyncs(host, dict);
    expect(parts).toBeGreaterThan(2);
  });
});

describe("a migration that is past a limit names it, and syncs once it is raised", () => {
  async function expectPaused(dict, message) {
    await expect(dict.sync()).rejects.toMatchObject({
      code: "refused",
      message: expect.stringMatching(message),
    });
    expect([dict.status.pending, dict.get("after"), dict.rejected]).toEqual([2, true, []]);
  }

  it.each([
    ["whole", 100_000, "x".repeat(110_000)],
    ["in parts", 300_000, "x".repeat(400_000)],
    ["in parts, as many arrays", 300_000, Array.from({ length: 50_000 }, () => [])],
  ])("the dict's, when it comes %s", async (_name, dictBytes, added) => {
    const host = await startSyncServer({ limits: { dictBytes } });
    const app = { version: 2, migrations: { 2: ({ title }) => ({ name: title, values: added }) } };
    const dict = await upgradeWith(host, 1, "x", app);
    await expectPaused(dict, `may hold ${dictBytes} bytes.*Raise the server's limits.dictBytes`);
    await host.replace({ limits: {} });
    await expectSyncs(host, dict, app);
  });

  it("a proxy's that leaves no room for parts", async () => {
    const host = await startSyncServer();
    const dict = await upgradeWith(host, 10, "x".repeat(5000));
    host.intercept = proxy(10_000, () => host.server);
    await expectPaused(dict, /whole state, here 50\d{3} characters.*Raise the proxy's limit/);
    host.intercept = proxy(Infinity, () => host.server);
    await expectSyncs(host, dict);
  });

  it("a body's, where the upload route is not mounted", async () => {
    const host = await startSyncServer({ limits: { bodyBytes: 20_000 } });
    const dict = await upgradeWith(host, 10, "x".repeat(5000));
    host.intercept = (request, forward) =>
      request.url.endsWith("upload") ? new Response("Not found", { status: 404 }) : forward();
    await expectPaused(dict, /may have 20000 bytes.*limits.bodyBytes.*upload route/);
    await host.replace({ limits: {} });
    await expectSyncs(host, dict);
  });
});

describe("the upload route", () => {
  const entry = (number, operation) => ({ writer: "w", number, time: 0, ops: [operation] });
  const migration = (value) => entry(1, { op: "migrate", path: [], value, version: 2, expect: 0 });

  async function start() {
    const host = await startSyncServer({ limits: { bodyBytes: 5000, dictBytes: 20_000 } });
    const send = (id, whole, offset) => {
      const upload = { id, offset, length: whole.length, text: whole.slice(offset, offset + 4000) };
      return host.post("/dicts/test/upload", { format: 2, cursor: startCursor, upload });
    };
    return send;
  }

  it("refuses at its first part what is past its limit", async () => {
    const send = await start();
    const write = JSON.stringify([entry(1, { op: "set", path: ["a"], value: "x".repeat(6000) })]);
    expect((await send("a", write, 0)).error.code).toBe("too-large");
    const long = JSON.stringify([migration("x".repeat(20_000))]);
    expect((await send("b", long, 0)).error.code).toBe("dict-full");
  });

  it("lets no other write share a migration's limit", async () => {
    const send = await start();
    const write = entry(2, { op: "set", path: ["a"], value: "x".repeat(6000) });
    const whole = JSON.stringify([migration({}), write]);
    expect((await send("a", whole, 0)).received).toBe(4000);
    expect((await send("a", whole, 4000)).error.code).toBe("too-large");
  });

  it("has the others wait for the furthest migration when memory is short", async () => {
    const send = await start();
    const whole = JSON.stringify([migration({ text: "x".repeat(18_000) })]);
    for (const offset of [0, 4000, 8000]) await send("ahead", whole, offset);
    for (const offset of [0, 4000]) await send("behind", whole, offset);
    expect((await send("behind", whole, 8000)).status).toBe(429);
    expect((await send("ahead", whole, 12_000)).received).toBe(16_000);
    expect((await send("ahead", whole, 16_000)).status).toBe(200);
    expect((await send("behind", whole, 8000)).received).toBe(12_000);
  });
});
