// Storage that stops answering, and later goes on.
import fs from "node:fs";
import { formatVersion } from "@daybook/replica";
import { protocolVersion, startCursor } from "@daybook/sync/protocol";
import { createServer } from "@daybook/server";
import { memoryStorage, storageHandler } from "@daybook/storage";
import { fileStorage } from "@daybook/storage/node";
import { webhookHandler } from "@daybook/transports";
import { expect, onTestFinished, test, vi } from "vitest";
import { Collector } from "../../packages/server/src/collector/collector.js";
import { tryTabLock } from "../../packages/storage/src/browser/tab-lock.js";
import { attach } from "../support/attach.mjs";
import { collect, openTestDict } from "../support/dicts.mjs";
import { scratchFolder } from "../support/scratch.mjs";

function useFakeTimers() {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
}

/** While `stall` is in force, one method of its logs waits. `resume` lets those calls through. */
function stallingStorage(method) {
  useFakeTimers();
  const inner = memoryStorage();
  let gate, resume;
  function open(name) {
    const log = inner.open(name);
    const call = log[method].bind(log);
    log[method] = async (...parameters) => (await gate, call(...parameters));
    return log;
  }
  return {
    storage: { ...inner, open },
    stall: () => void (gate = new Promise((resolve) => (resume = resolve))),
    resume: () => resume(),
  };
}

/** How a promise has ended after two minutes. */
async function outcomeOf(promise) {
  let outcome = "waiting";
  promise.then(
    () => (outcome = "resolved"),
    (error) => (outcome = error.message),
  );
  await vi.advanceTimersByTimeAsync(120_000);
  return outcome;
}

test.each(["read", "readCheckpoint"])("a dict whose %s stalls fails to open", async (method) => {
  const { storage, stall, resume } = stallingStorage(method);
  stall();
  expect(await outcomeOf(openTestDict({ storage }))).toMatch(/did not answer within 60 s/);
  resume();
});

test("a dict's stalled save rejects flush, is reported once, and counts once", async () => {
  const { storage, stall, resume } = stallingStorage("append");
  const dict = await openTestDict({ storage, initial: { count: 0 } });
  await outcomeOf(dict.flush());
  const errors = collect(dict, "error");
  stall();
  dict.increment("count");
  expect(await outcomeOf(dict.flush())).toMatch(/did not answer within 60 s/);
  resume();
  expect(await outcomeOf(dict.flush())).toBe("resolved");
  expect([(await openTestDict({ storage })).get("count"), errors.length]).toEqual([1, 1]);
});

test.each(["append", "read", "tryLock"])(
  "records go from memory while an outbox's %s stalls, which is reported once",
  async (method) => {
    const { storage, stall, resume } = stallingStorage(method);
    const sent = [];
    const fetch = async (_url, { body }) => (
      sent.push(JSON.parse(body).message),
      new Response("ok")
    );
    const handler = webhookHandler({ url: "http://127.0.0.1/hook", outbox: storage, fetch });
    const { log, reports } = attach(handler);
    stall();
    log.info("first");
    await vi.advanceTimersByTimeAsync(6000);
    log.info("second");
    await vi.advanceTimersByTimeAsync(1000);
    expect(sent).toContain("second");
    resume();
    expect(await outcomeOf(handler.close())).toBe("resolved");
    expect(sent.toSorted()).toEqual(["first", "second"]);
    expect(reports).toEqual([expect.stringMatching(/did not answer/)]);
  },
);

test("a storage handler's stalled batch is reported once, and is stored once", async () => {
  const { storage, stall, resume } = stallingStorage("append");
  const handler = storageHandler(storage);
  const { log, reports } = attach(handler);
  stall();
  log.info("first");
  expect(await outcomeOf(handler.flush())).toMatch(/did not answer within 35 s/);
  log.info("second");
  resume();
  expect(await outcomeOf(handler.flush())).toBe("resolved");
  expect((await handler.read()).map(({ message }) => message)).toEqual(["first", "second"]);
  expect(reports).toEqual([expect.stringMatching(/did not answer/)]);
});

test.each(["tryLock", "read"])(
  "a collector whose %s stalls refuses a batch, and takes it once when it comes again",
  async (method) => {
    const { storage, stall, resume } = stallingStorage(method);
    const messages = [];
    const { log } = attach({ handle: ({ message }) => void messages.push(message) });
    const collector = new Collector({ storage, logger: log });
    const record = { id: "tab-00000000", level: "info", name: "page", message: "first" };
    const batch = { version: 1, records: [{ ...record, timestamp: new Date().toISOString() }] };
    stall();
    expect(await outcomeOf(collector.accept(batch))).toMatch(/did not answer within 60 s/);
    resume();
    expect(await outcomeOf(collector.accept(batch))).toBe("resolved");
    expect(await outcomeOf(collector.close())).toBe("resolved");
    expect(messages).toEqual(["first"]);
  },
);

/** A server that names its user, so that a new dict counts against their quota. */
function serveWith(storage, limits) {
  const reports = [];
  const { log } = attach({ handle: ({ error }) => void reports.push(error?.message) });
  const server = createServer({
    storage,
    limits,
    logger: log,
    authorize: () => "alice",
    inspector: true,
  });
  onTestFinished(() => server.close());
  async function post(route, entries) {
    const message = {
      protocol: protocolVersion,
      format: formatVersion,
      cursor: startCursor,
      entries,
    };
    const body = JSON.stringify(message);
    const reply = await server.fetch(
      new Request(`http://localhost/${route}`, { method: "POST", body }),
    );
    if (!reply.ok) throw new Error(`HTTP ${reply.status}`);
    return reply.json();
  }
  return { post, reports };
}

const write = {
  writer: "tab",
  number: 1,
  time: 0,
  ops: [{ op: "set", path: ["count"], value: 1 }],
};

test.each([
  ["append", "an old dict"],
  ["read", "an old dict"],
  ["readCheckpoint", "an old dict"],
  ["append", "a new dict"],
])("a server whose %s stalls refuses a push to %s, and stores it once", async (method, dict) => {
  const { storage, stall, resume } = stallingStorage(method);
  if (dict === "an old dict") {
    const earlier = serveWith(storage);
    await earlier.post("dicts/notes/push", [{ ...write, writer: "earlier" }]);
  }
  const { post, reports } = serveWith(storage);
  stall();
  const outcome = await outcomeOf(post("dicts/notes/push", [write]));
  resume();
  expect(outcome).toBe("HTTP 503");
  expect(reports).toEqual([expect.stringMatching(/did not answer within 60 s/)]);
  const { entries } = await post("dicts/notes/push", [write]);
  expect(entries.filter(({ writer }) => writer === "tab")).toHaveLength(1);
});

test.each(["dicts/second/push", "inspector/api/overview"])(
  "a server whose list stalls refuses %s",
  async (route) => {
    useFakeTimers();
    let resume;
    const list = () => new Promise((resolve) => (resume = () => resolve([])));
    const { post } = serveWith({ ...memoryStorage(), list }, { dictsPerUser: 1 });
    await post("dicts/first/push", [write]);
    const outcome = await outcomeOf(post(route, [write]));
    resume();
    expect(outcome).toBe("HTTP 503");
  },
);

test("a dict whose removal stalls fails to be destroyed", async () => {
  useFakeTimers();
  const remove = () => new Promise(() => {});
  const dict = await openTestDict({ storage: { ...memoryStorage(), remove } });
  expect(await outcomeOf(dict.destroy())).toMatch(/did not answer within 60 s/);
});

test("a driver that closes and removes without a promise needs none for its deadlines", async () => {
  const inner = memoryStorage();
  const open = (name) => ({ ...inner.open(name), close() {} });
  const removed = [];
  const remove = (name) => void removed.push(name);
  const storage = { ...inner, open, remove };
  await (await openTestDict({ storage })).close();
  const dict = await openTestDict({ storage });
  await dict.destroy();
  expect(removed).toEqual([dict.name]);
});

test("a disk that does not answer is named, and its late append counts once", async () => {
  const log = fileStorage(scratchFolder()).open("notes");
  await log.append(["first"]);
  useFakeTimers();
  let resume;
  const sync = vi.spyOn(fs, "fdatasync").mockImplementationOnce((descriptor, done) => {
    resume = () => fs.fdatasync(descriptor, done);
  });
  onTestFinished(() => sync.mockRestore());
  const append = log.append(["second"]);
  expect(await outcomeOf(append)).toMatch(/The disk that holds .*notes.* did not answer/);
  resume();
  expect(await append.catch((error) => error.outcome())).toMatchObject({ end: 2 });
  expect((await log.read(0)).lines).toEqual(["first", "second"]);
  await log.close();
});

test("a browser's lock that is granted too late is given back", async () => {
  useFakeTimers();
  let grant;
  const request = (_name, _options, hold) => new Promise(() => (grant = () => hold({})));
  vi.stubGlobal("navigator", { locks: { request } });
  onTestFinished(() => void vi.unstubAllGlobals());
  expect(await outcomeOf(tryTabLock("sender"))).toMatch(/lock manager did not answer within 10 s/);
  // A Web Lock lasts until what its callback returns has settled.
  expect(await outcomeOf(grant())).toBe("resolved");
});
