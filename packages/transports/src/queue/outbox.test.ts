import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { memoryStorage } from "@daybook/storage";
import { fileStorage } from "@daybook/storage/node";
import { expect, test } from "vitest";
import { attach } from "../../../../test/support/attach.mjs";
import { startEndpoint } from "../../../../test/support/endpoint.mjs";
import { scratchFolder } from "../../../../test/support/scratch.mjs";
import { bearerAuth, webhookHandler } from "../index.js";
import { nameOutbox } from "./outbox.js";

const numbers = (from, to) => Array.from({ length: to - from }, (_, at) => `${from + at}`);

/** Logs to an endpoint that is down, and closes. */
async function leaveBehind(options, messages) {
  const handler = webhookHandler(options);
  const { log } = attach(handler);
  for (const message of messages) log.info(message);
  await handler.close();
}

test("the next handler for the same endpoint delivers what was left, and no other does", async () => {
  const outbox = fileStorage(scratchFolder());
  const endpoint = await startEndpoint(() => 503);
  await leaveBehind({ url: `${endpoint.url}/a`, outbox }, ["1", "2"]);
  endpoint.answer = () => 200;
  const other = webhookHandler({ url: `${endpoint.url}/b`, outbox });
  await other.close();
  attach(other).log.info("elsewhere");
  await expect.poll(endpoint.messages).toEqual(["elsewhere"]);
  attach(webhookHandler({ url: `${endpoint.url}/a`, outbox }));
  await expect.poll(endpoint.messages).toEqual(["elsewhere", "1", "2"]);
});

test("a named outbox follows its handler to a new URL", async () => {
  const options = { outbox: fileStorage(scratchFolder()), outboxName: "alerts" };
  const [revoked, renewed] = [await startEndpoint(() => 410), await startEndpoint()];
  await leaveBehind({ ...options, url: revoked.url }, ["1"]);
  attach(webhookHandler({ ...options, url: renewed.url }));
  await expect.poll(renewed.messages).toEqual(["1"]);
});

test("no URL, header, fixed field or credential is stored", async () => {
  const folder = scratchFolder();
  const { url } = await startEndpoint(() => 503);
  const secrets = {
    headers: { key: "s3cret" },
    data: { key: "s3cret" },
    authenticator: bearerAuth("s3cret"),
  };
  await leaveBehind({ ...secrets, url: `${url}/s3cret`, outbox: fileStorage(folder) }, ["kept"]);
  const stored = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => entry.name + readFileSync(join(entry.parentPath, entry.name), "utf8"));
  expect(stored.join()).toContain("kept");
  expect(stored.join()).not.toContain("s3cret");
});

test("the count of dropped records outlives the handler that dropped them", async () => {
  const endpoint = await startEndpoint(() => 503);
  const options = { url: endpoint.url, outbox: fileStorage(scratchFolder()), maxRecords: 5 };
  await leaveBehind(options, numbers(0, 60));
  await leaveBehind(options, numbers(60, 100));
  endpoint.answer = () => 200;
  attach(webhookHandler(options));
  await expect
    .poll(endpoint.messages)
    .toEqual([expect.stringContaining("Dropped 95 "), ...numbers(95, 100)]);
});

test("handlers that share an outbox send one at a time, each record once", async () => {
  let inFlight = 0;
  let most = 0;
  const endpoint = await startEndpoint(async () => {
    most = Math.max(most, ++inFlight);
    await new Promise((resolve) => setTimeout(resolve, 2));
    inFlight--;
  });
  const outbox = memoryStorage();
  const handlers = [0, 1, 2].map(() => webhookHandler({ url: endpoint.url, outbox }));
  const logs = handlers.map((handler) => attach(handler).log);
  for (const number of numbers(0, 60)) {
    logs[number % 3].info(number);
    await handlers[number % 3].save();
  }
  await Promise.all(handlers.map((handler) => handler.flush()));
  expect([endpoint.messages(), most]).toEqual([numbers(0, 60), 1]);
});

test("an outbox in memory does not count as safe", async () => {
  const { url } = await startEndpoint(() => 503);
  const handler = webhookHandler({ url, outbox: memoryStorage(), flushTimeout: 100 });
  attach(handler).log.info("a");
  await expect(handler.flush()).rejects.toThrow("not delivered");
});

test("when the storage fails, records are sent from memory, after the stored ones", async () => {
  const files = fileStorage(scratchFolder());
  const endpoint = await startEndpoint(() => 503);
  await leaveBehind({ url: endpoint.url, outbox: files }, ["stored"]);
  const append = () => Promise.reject(new Error("disk full"));
  const outbox = { persistent: true, open: (name) => ({ ...files.open(name), append }) };
  const handler = webhookHandler({ url: endpoint.url, outbox, flushTimeout: 500 });
  const { log, reports } = attach(handler);
  log.info("held");
  await expect(handler.flush()).rejects.toThrow("not delivered");
  endpoint.answer = () => 200;
  await expect.poll(endpoint.messages).toEqual(["stored", "held"]);
  expect(reports.filter((report) => report.includes("disk full"))).toHaveLength(1);
});

test("an outbox that is removed and made again starts afresh", async () => {
  const outbox = memoryStorage();
  const endpoint = await startEndpoint();
  const handler = webhookHandler({ url: endpoint.url, outbox });
  const { log } = attach(handler);
  for (const messages of [["a", "b"], ["c"]]) {
    for (const message of messages) log.info(message);
    await handler.flush();
    await outbox.remove((await outbox.list())[0]);
  }
  expect(endpoint.messages()).toEqual(["a", "b", "c"]);
});

test("an outbox of format 1 is found and delivered", async () => {
  // FNV-1a's published 64-bit hash of "foobar".
  expect(nameOutbox("foobar")).toBe(`daybook:outbox:1:${0x85944171f73967e8n.toString(36)}`);
  const outbox = memoryStorage();
  const stored = outbox.open(nameOutbox("webhookHandler" + "alerts"));
  const { id } = await stored.append(['{"text":"sent"}', '{"text":"waiting"}']);
  await stored.saveCheckpoint({ id, position: 1, text: "1" });
  const endpoint = await startEndpoint();
  attach(webhookHandler({ url: endpoint.url, outbox, outboxName: "alerts" }));
  await expect.poll(endpoint.messages).toEqual(["waiting"]);
});

test("save rejects while records are in memory alone, and resolves once the outbox has them", async () => {
  const folder = scratchFolder();
  const storage = fileStorage(folder);
  let isFull = true;
  const open = (name) => {
    const log = storage.open(name);
    const append = log.append.bind(log);
    log.append = (...lines) => (isFull ? Promise.reject(new Error("ENOSPC")) : append(...lines));
    return log;
  };
  const endpoint = await startEndpoint(() => 503);
  const handler = webhookHandler({ url: endpoint.url, outbox: { persistent: true, open } });
  const { log } = attach(handler);
  for (const message of ["1", "2"]) {
    log.info(message);
    await expect(handler.save()).rejects.toThrow("webhookHandler: the outbox failed");
  }
  await expect(handler.save()).rejects.toThrow("the outbox failed");
  isFull = false;
  await handler.save();
  await handler.close();

  endpoint.answer = () => 200;
  attach(webhookHandler({ url: endpoint.url, outbox: fileStorage(folder) }));
  await expect.poll(endpoint.messages).toEqual(["1", "2"]);
});
