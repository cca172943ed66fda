import { randomUUID } from "node:crypto";
import { bearerAuth, collectorHandler, getNamespace, memoryHandler, memoryStorage } from "daybook";
import { redisStorage } from "daybook/redis";
import { createServer } from "daybook/server";
import { expect, onTestFinished, test } from "vitest";
import { servePage } from "../support/chromium.mjs";
import { listenWithFetch } from "../support/http.mjs";
import { startRedis } from "../support/redis.mjs";
import { describeWith } from "../support/requirements.mjs";
import { shareBrowser } from "../support/shared-browser.mjs";

async function startCollector(options) {
  const namespace = getNamespace([randomUUID()]);
  const kept = memoryHandler();
  namespace.configure({ level: "info", handlers: [kept] });
  const server = createServer({
    storage: memoryStorage(),
    logger: namespace.getLogger(),
    ...options,
  });
  onTestFinished(server.close);
  const replies = [];
  const { url } = await listenWithFetch(async (request, connection) => {
    const response = await server.fetch(request, connection);
    replies.push(`${request.method} ${response.status}`);
    return response;
  });
  const messages = async () => (await kept.read()).map(({ message }) => message);
  return { url, replies, records: () => kept.read(), messages };
}

function startClient(options) {
  const namespace = getNamespace([randomUUID()]);
  const handler = collectorHandler(options);
  namespace.configure({ level: "debug", handlers: [handler] });
  const log = namespace.getLogger("app");
  const reports = [];
  onTestFinished(log.on("error", ({ message }) => reports.push(message)));
  onTestFinished(() => handler.close());
  return { log, reports, flush: handler.flush, namespace };
}

test("a record arrives whole, as the authorized user's, if the server's level takes it", async () => {
  const authorize = (request, { action }) =>
    action === "log" && request.headers.get("authorization") === "Bearer new" && "ada";
  const { url, records, replies } = await startCollector({ authorize });
  const authenticator = bearerAuth(({ refresh }) => (refresh ? "new" : "old"));
  const { log, flush } = startClient({ url, authenticator });
  const [error, timestamp] = [new TypeError("no cart", { cause: "gone" }), new Date(5)];
  log.debug("unwanted");
  log.error("failed", { error, timestamp, value: [1], topic: "pay", client: { user: "admin" } });
  await flush();
  expect(await records()).toMatchObject([
    {
      ...{ name: "client.app", level: "error", message: "failed", timestamp, value: [1] },
      topic: "pay",
      error: { type: "TypeError", message: "no cart", stack: error.stack, cause: "gone" },
      tags: { client: { user: "ada" } },
    },
  ]);
  expect(replies).toEqual(["POST 401", "POST 200"]);
});

test("whatever a logger accepts, the collector does", async () => {
  const { url, records, replies } = await startCollector();
  const { log, flush, reports, namespace } = startClient({ url });
  let deep = {};
  for (let depth = 0; depth < 2000; depth++) deep = { deep };
  const wide = Object.fromEntries(Array.from({ length: 90 }, (_, key) => [key, "é".repeat(9000)]));
  log.addLevel("audit", 45);
  const writes = [
    () => log.info("", { deep, timestamp: new Date(8.64e15) }),
    () => log.info("😀".repeat(2_000_000), wide),
    () => log.info("\ud800", JSON.parse('{"__proto__":1,"id":2}')),
    () => log.error("odd errors", { error: "text" }),
    () => log.error("odd errors", { error: null, topic: 5 }),
    () => log.error("odd errors", { error: { message: 5 } }),
    () => log.log("audit", "an added level"),
    () => namespace.getLogger("long.".repeat(100) + "name").info("a long name"),
  ];
  for (const write of writes) write();
  await flush();
  expect([reports, [...new Set(replies)]]).toEqual([[], ["POST 200"]]);
  expect(await records()).toHaveLength(writes.length);
});

test("a client past the rate limit waits, and loses nothing", async () => {
  const { url, messages, replies } = await startCollector({ limits: { recordsPerSecond: 50 } });
  const { log, flush } = startClient({ url });
  const written = Array.from({ length: 600 }, (_, number) => `${number}`);
  for (const message of written) log.info(message);
  await flush();
  expect(await messages()).toEqual(written);
  expect(replies).toEqual(["POST 200", "POST 429", "POST 200"]);
});

test.each([
  [400, "records[0].id", '{"version":1,"records":[{}]}'],
  [400, "not JSON", "{"],
  [413, "1048576 bytes", " ".repeat(1_048_577)],
])("a bad body gets %i, and is told of %s", async (status, reason, body) => {
  const { url, messages } = await startCollector();
  const response = await fetch(`${url}/logs`, { method: "POST", body });
  const { error } = await response.json();
  expect([response.status, error.message]).toEqual([status, expect.stringContaining(reason)]);
  expect(await messages()).toEqual([]);
});

describeWith("redis", "servers that share Redis", () => {
  test("take a record once when its retry goes to another of them", async () => {
    const redis = await startRedis();
    const start = async () => startCollector({ storage: redisStorage(await redis.connect()) });
    const [first, second] = [await start(), await start()];
    const { log, flush } = startClient({
      url: first.url,
      async fetch(url, init) {
        if (first.replies.length) return fetch(`${second.url}/logs`, init);
        await fetch(url, init);
        log.info("b");
        throw new Error("reply lost");
      },
    });
    log.info("a");
    await flush();
    await flush();
    expect([await first.messages(), await second.messages()]).toEqual([["a"], ["b"]]);
  });
});

describeWith("chromium", "a page on another origin", () => {
  const { openTab } = shareBrowser();

  async function logFromPage(isAllowed) {
    const page = await servePage();
    const allowedOrigins = [isAllowed ? page.url : "https://shop.example"];
    const authorize = (request) => request.headers.get("authorization") === "Bearer key" && "ada";
    const collector = await startCollector({ allowedOrigins, authorize });
    const tab = await openTab(`${page.url}/?token=s3cret`);
    await tab.evaluate(async (url) => {
      const { bearerAuth, collectorHandler, indexedDbStorage, ...daybook } = globalThis.daybook;
      const outbox = indexedDbStorage();
      const authenticator = bearerAuth("key");
      daybook.configure({ handlers: [collectorHandler({ url, outbox, authenticator })] });
      daybook.getLogger("cart").info("paid");
      await daybook.flush();
    }, collector.url);
    return { ...collector, origin: page.url, tab };
  }

  test("is heard if it is allowed", async () => {
    const { records, origin, replies } = await logFromPage(true);
    await expect
      .poll(records)
      .toMatchObject([
        { name: "client.cart", page: `${origin}/`, tags: { client: { user: "ada", origin } } },
      ]);
    await expect.poll(() => replies).toEqual(["OPTIONS 204", "POST 200"]);
  });

  test("keeps its records if it is not", async () => {
    const { messages, replies, tab } = await logFromPage(false);
    await expect.poll(() => replies).toContain("OPTIONS 403");
    const kept = await tab.evaluate(async () => {
      const outbox = globalThis.daybook.indexedDbStorage();
      return (await outbox.open((await outbox.list())[0]).read(0)).lines;
    });
    expect([await messages(), kept]).toEqual([[], [expect.stringContaining("paid")]]);
  });
});
