import { createWriteStream, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { bufferingHandler, getNamespace, memoryHandler } from "@daybook/core";
import { fileHandler, streamHandler } from "@daybook/core/node";
import { memoryStorage } from "@daybook/storage";
import { slackHandler } from "@daybook/transports";
import { afterEach, describe, expect, test, vi } from "vitest";
import { asSent, intercepted, startCollecting } from "../../../../test/support/collecting.mjs";
import { scratchFolder } from "../../../../test/support/scratch.mjs";

const failure = { level: "error", message: "failed", error: { type: "Error", message: "boom" } };
const ofClients = (...handlers) => ({ loggers: { client: { handlers } } });
const groupsOf = async ({ ask }) => (await ask("inspector/api/errors")).groups;
const messagesIn = ({ records }) => records.map(({ message }) => message);

function slack() {
  const posts = [];
  const fetch = async (_url, { body }) => (posts.push(JSON.parse(body).text), new Response("ok"));
  return { posts, handler: slackHandler({ url: "http://127.0.0.1/hook", fetch }) };
}

afterEach(() => vi.useRealTimers());

describe("a batch is acknowledged only once it is stored", () => {
  test("a log file that cannot be written refuses it, and later holds it once", async () => {
    const folder = join(scratchFolder(), "logs");
    writeFileSync(folder, "");
    const alerts = slack();
    const file = fileHandler(join(folder, "clients.log"), { format: "{msg}" });
    const rig = startCollecting({ logging: ofClients(file, alerts.handler) });
    const [first, second] = [asSent(["paid", failure]), asSent(["other"])];
    const statuses = [
      await rig.deliver(first),
      await rig.deliver(first),
      await rig.deliver(second),
    ];
    expect([...statuses, await rig.health()]).toEqual([503, 503, 503, 503]);

    rmSync(folder);
    mkdirSync(folder);
    // A load balancer sends no more batches, so the check itself must find that all is well.
    expect(await rig.health()).toBe(200);
    expect([await rig.deliver(first), await rig.deliver(second)]).toEqual([200, 200]);
    await alerts.handler.flush();
    expect(readFileSync(join(folder, "clients.log"), "utf8")).toMatch(/^paid\nfailed.*\nother\n$/s);
    expect(await rig.messages()).toEqual(["paid", "failed", "other"]);
    expect([alerts.posts.length, (await groupsOf(rig))[0].events]).toEqual([1, 1]);
  });

  test.each([
    ["the kept records", /^daybook:kept:1:0$/, 0],
    ["the kept records, after some were written", /^daybook:kept:1:0$/, 2],
    ["the kept records, after all were written", /^daybook:kept:1:0$/, 9],
    ["the groups", /^daybook:errors/, 0],
  ])("a storage that fails to take %s", async (_what, names, written) => {
    let isBroken = true;
    const memory = memoryStorage();
    const storage = intercepted(memory, async (method, name, call, [lines, condition]) => {
      if (!isBroken || method !== "append" || !names.test(name)) return call();
      await call(lines.slice(0, written), condition);
      written = 0;
      throw new Error("disk failed");
    });
    const rig = startCollecting({ storage });
    const batch = asSent(["one", failure, "three"]);
    expect(await rig.deliver(batch)).toBe(503);
    if (names.test("daybook:errors")) expect(await rig.health()).toBe(503);
    isBroken = false;
    expect([await rig.deliver(batch), await rig.health()]).toEqual([200, 200]);
    const next = startCollecting({ storage: memory });
    await next.deliver(batch);
    expect(await next.messages()).toEqual(["one", "failed", "three"]);
    expect((await groupsOf(next))[0].events).toBe(1);
  });

  test("a stream that has failed refuses it", async () => {
    const stream = createWriteStream(join(scratchFolder(), "absent", "clients.log"));
    const rig = startCollecting({ logging: ofClients(streamHandler(stream)) });
    expect([await rig.deliver(asSent(["paid"])), await rig.health()]).toEqual([503, 503]);
  });

  test("a server that ends with it unsaved has not marked it as seen", async () => {
    const storage = memoryStorage();
    const broken = { handle() {}, flush: () => Promise.reject(new Error("disk full")) };
    const first = startCollecting({ storage, records: false, logging: ofClients(broken) });
    const batch = asSent(["paid"]);
    expect(await first.deliver(batch)).toBe(503);
    await first.server.close();
    const sound = memoryHandler();
    await startCollecting({ storage, logging: ofClients(sound) }).deliver(batch);
    expect(messagesIn(sound)).toEqual(["paid"]);
  });

  test("a handler that replaces a broken one gets it", async () => {
    const broken = { handle() {}, flush: () => Promise.reject(new Error("disk full")) };
    const rig = startCollecting({ logging: ofClients(broken) });
    const batch = asSent(["paid"]);
    expect(await rig.deliver(batch)).toBe(503);
    const sound = memoryHandler();
    rig.namespace.configure({ level: "info", handlers: [], ...ofClients(sound) });
    expect([await rig.deliver(batch), messagesIn(sound)]).toEqual([200, ["paid"]]);
  });

  test.each(["flush", "handle"])("a %s that stalls refuses it until it ends", async (method) => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    let finish;
    const stalled = vi.fn(() => new Promise((resolve) => (finish = resolve)));
    const rig = startCollecting({ logging: ofClients({ handle() {}, [method]: stalled }) });
    const batch = asSent(["paid"]);
    const reply = rig.deliver(batch);
    await vi.waitFor(() => expect(stalled).toHaveBeenCalled());
    await vi.advanceTimersByTimeAsync(3100);
    expect(await reply).toBe(503);
    vi.useRealTimers();
    finish();
    expect([await rig.deliver(batch), stalled.mock.calls.length]).toEqual([200, 1]);
    expect(await rig.messages()).toEqual(["paid"]);
  });

  test("a flush that never ends is called again", async () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    const flush = vi.fn().mockReturnValueOnce(new Promise(() => {}));
    const rig = startCollecting({ logging: ofClients({ handle() {}, flush }) });
    const reply = rig.deliver(asSent(["paid"]));
    await vi.waitFor(() => expect(flush).toHaveBeenCalled());
    await vi.advanceTimersByTimeAsync(3100);
    expect([await reply, await rig.health()]).toEqual([503, 200]);
  });

  test.each([
    [{}, 200],
    [false, 503],
  ])(
    "with records: %j, a handler that takes nothing for a minute gives %i",
    async (records, status) => {
      vi.useFakeTimers({ toFake: ["Date"] });
      const handler = {
        level: "error",
        observe() {},
        handle: () => Promise.reject(new Error("down")),
      };
      const rig = startCollecting({ records, logging: ofClients(handler) });
      const batch = asSent([failure]);
      for (let tries = 0; tries < 3; tries++) {
        expect(await rig.deliver(batch)).toBe(503);
        await rig.send(["a record that it only observes"]);
      }
      vi.setSystemTime(Date.now() + 60_000);
      expect(await rig.deliver(batch)).toBe(status);
    },
  );

  test("a handler's filter that throws is reported, and refuses nothing", async () => {
    const filters = [({ tags }) => tags.user.startsWith("a")];
    const rig = startCollecting({ logging: ofClients(memoryHandler({ filters })) });
    expect([await rig.deliver(asSent(["paid"])), rig.reports.length]).toEqual([200, 1]);
  });

  test.each([
    ["alone", (handler) => handler],
    ["behind a buffering handler", bufferingHandler],
  ])("a network handler's outbox is enough, %s", async (_where, wrap) => {
    const [save, flush] = [vi.fn(), vi.fn()];
    await startCollecting({ logging: ofClients(wrap({ handle() {}, save, flush })) }).send([
      "paid",
    ]);
    expect([save.mock.calls.length, flush.mock.calls.length]).toEqual([1, 0]);
  });

  test.each([
    ["throws", (work) => work],
    ["rejects", (work) => async (record) => work(record)],
  ])("a handler that %s gets the record again, and no other does", async (_how, wrap) => {
    let isDown = true;
    const [rows, other] = [[], memoryHandler()];
    const handle = wrap(({ message }) => {
      if (isDown) throw new Error("the database is down");
      rows.push(message);
    });
    const rig = startCollecting({ logging: ofClients({ handle }, other) });
    const batch = asSent(["one", "two"]);
    for (let tries = 0; tries < 5; tries++) expect(await rig.deliver(batch)).toBe(503);
    expect(await rig.health()).toBe(503);
    isDown = false;
    expect([await rig.deliver(batch), await rig.deliver(batch)]).toEqual([200, 200]);
    expect(await rig.health()).toBe(200);
    for (const taken of [rows, messagesIn(other), await rig.messages()]) {
      expect(taken).toEqual(["one", "two"]);
    }
  });

  test("a record that a working handler never takes is reported, and stops nobody", async () => {
    const handle = ({ tags }) => void tags.user.toUpperCase();
    const rig = startCollecting({ logging: ofClients({ handle }) });
    const odd = asSent(["no user"]);
    expect(await rig.deliver(odd)).toBe(503);
    await rig.send([{ message: "plain", tags: { user: "u1" } }]);
    expect([await rig.deliver(odd), await rig.deliver(odd)]).toEqual([503, 200]);
    expect(await rig.messages()).toEqual(["no user", "plain"]);
    expect(rig.reports).toHaveLength(3);
  });
});

describe("the server's loggers decide what is kept", () => {
  test.each([
    ["a logger's level", { loggers: { client: { level: "silent" } } }],
    ["the root's level", { level: "critical" }],
    ["a logger's filter", { loggers: { "client.app": { filters: [() => false] } } }],
    ["the root's filter", { filters: [() => false] }],
  ])("what %s drops is in no group and no record", async (_what, logging) => {
    const rig = startCollecting({ logging });
    await rig.send([failure]);
    expect([await groupsOf(rig), await rig.messages()]).toEqual([[], []]);
  });

  test("a handler's own level and filters choose only for that handler", async () => {
    const handlers = [
      memoryHandler({ level: "critical" }),
      memoryHandler({ filters: [() => false] }),
    ];
    const rig = startCollecting({ logging: { handlers } });
    await rig.send(["paid", failure]);
    expect([await rig.messages(), handlers.map(messagesIn)]).toEqual([
      ["paid", "failed"],
      [[], []],
    ]);
  });

  test("a filter that counts is asked once, and redaction comes first", async () => {
    let asked = 0;
    const seen = memoryHandler();
    const client = { filters: [() => asked++ % 2 === 0], redact: ["pin"], handlers: [seen] };
    const rig = startCollecting({ logging: { loggers: { client } } });
    await rig.send(
      ["0", "1", "2", "3"].map((message) => ({ ...failure, message, tags: { pin: 1 } })),
    );
    const kept = await rig.messages({ filter: { pin: "[redacted]" } });
    expect([kept, messagesIn(seen)]).toEqual([
      ["0", "2"],
      ["0", "2"],
    ]);
  });

  test("the server's logger may be a view with tags", async () => {
    const namespace = getNamespace([crypto.randomUUID()]);
    const seen = memoryHandler();
    namespace.configure({ handlers: [seen] });
    await startCollecting({ logger: namespace.getLogger().with({ side: "server" }) }).send([
      "paid",
    ]);
    expect(messagesIn(seen)).toEqual(["paid"]);
  });
});

describe("server.handler()", () => {
  test("keeps and groups the process's own records, and nothing is handled twice", async () => {
    const rig = startCollecting();
    const [terminal, alerts, own] = [memoryHandler(), slack(), rig.server.handler()];
    rig.namespace.configure({ handlers: [terminal, own], ...ofClients(alerts.handler) });
    rig.namespace.getLogger("api").error("charge failed", { error: new Error("boom"), user: "u1" });
    await own.flush();
    await rig.send(["from a page"]);
    await Promise.all([own.flush(), alerts.handler.flush()]);

    expect(await rig.server.records.read()).toMatchObject([
      { name: "api", error: { message: "boom" }, tags: { user: "u1" } },
      { name: "client.app", message: "from a page" },
    ]);
    expect(messagesIn(terminal)).toEqual(["charge failed", "from a page"]);
    expect(await groupsOf(rig)).toMatchObject([{ title: "Error: boom", events: 1 }]);
    expect(alerts.posts).toEqual([expect.stringContaining("boom")]);
  });

  test("closing the server keeps what was logged before, and reports what comes after", async () => {
    const storage = memoryStorage();
    const rig = startCollecting({ storage });
    const own = rig.server.handler({ level: "warn" });
    rig.namespace.configure({ handlers: [own] });
    const log = rig.namespace.getLogger("api");
    log.info("chatter");
    log.warn("stopping");
    await rig.server.close();
    log.warn("late");
    await own.flush();
    expect(await startCollecting({ storage }).messages()).toEqual(["stopping"]);
    expect(rig.reports).toEqual([expect.stringContaining("after server.close()")]);
  });
});
