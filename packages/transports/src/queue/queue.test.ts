import { expect, test } from "vitest";
import { attach } from "../../../../test/support/attach.mjs";
import { startEndpoint } from "../../../../test/support/endpoint.mjs";
import { bearerAuth, collectorHandler, webhookHandler } from "../index.js";

async function start(answer, options) {
  const endpoint = await startEndpoint(answer);
  const url = `${endpoint.url}/hooks/s3cret`;
  const handler = webhookHandler({ url, ...options });
  return { endpoint, url, handler, ...attach(handler) };
}

test("503, then 429 with Retry-After, then 200: three requests and one message", async () => {
  const replies = [503, [429, { "retry-after": "2" }], 200];
  const { endpoint, handler, log, reports } = await start((_, number) => replies[number - 1]);
  log.info("once");
  await handler.flush();
  expect([endpoint.requests.length, endpoint.messages(), reports]).toEqual([3, ["once"], []]);
  expect(endpoint.requests[2].time - endpoint.requests[1].time).toBeGreaterThan(1990);
});

test("400 for one record: one request and one report, and later records go on", async () => {
  const answer = ({ json }) => (json.message === "bad" ? [400, {}, "invalid_payload"] : 200);
  const { endpoint, handler, log, reports } = await start(answer);
  for (const message of ["a", "bad", "b"]) log.info(message);
  await handler.flush();
  expect([endpoint.requests.length, endpoint.messages()]).toEqual([3, ["a", "b"]]);
  expect(reports).toEqual([expect.stringMatching(/1 record.*HTTP 400 invalid_payload/)]);
});

test.each([401, 403, 404, 405, 410, 302])(
  "%i keeps the records, with one report",
  async (status) => {
    const { endpoint, handler, log, reports } = await start(() => status, { maxBackoff: 10 });
    log.info("a");
    log.info("b");
    await expect.poll(() => endpoint.requests.length).toBeGreaterThan(5);
    endpoint.answer = () => 200;
    await handler.flush();
    expect(endpoint.messages()).toEqual(["a", "b"]);
    expect(reports).toEqual([expect.stringContaining(`HTTP ${status}`)]);
    expect(reports[0]).not.toMatch(/s3cret|127\.0/);
  },
);

test("after a refusal of the endpoint, new records do not cause new requests", async () => {
  const { endpoint, handler, log, reports } = await start(() => 410);
  log.info("a");
  await expect.poll(() => reports.length).toBe(1);
  log.info("b");
  await new Promise((resolve) => setTimeout(resolve, 700));
  expect(endpoint.requests.length).toBe(1);
  endpoint.answer = () => 200;
  await handler.flush();
  expect(endpoint.messages()).toEqual(["a", "b"]);
});

test("a 401 has the authenticator refresh", async () => {
  const authenticator = bearerAuth(({ refresh }) => (refresh ? "new" : "old"));
  const answer = ({ headers }) => (headers.authorization === "Bearer new" ? 200 : 401);
  const { endpoint, handler, log, reports } = await start(answer, { authenticator });
  log.info("a");
  await handler.flush();
  expect([endpoint.requests.length, endpoint.messages(), reports]).toEqual([2, ["a"], []]);
});

test.each(["hang", "reset"])("an endpoint that does a %s is tried again", async (fault) => {
  const answer = (_, number) => (number === 1 ? fault : 200);
  const { endpoint, handler, log } = await start(answer, { timeout: 1000 });
  log.info("a");
  await handler.flush();
  expect(endpoint.messages().at(-1)).toBe("a");
});

test("flush rejects when records are neither delivered nor safe, and keeps them", async () => {
  const { endpoint, handler, log } = await start(() => 503, { flushTimeout: 1000 });
  log.info("a");
  await expect(handler.flush()).rejects.toThrow(/not delivered in 1000 ms: HTTP 503/);
  endpoint.answer = () => 200;
  await expect.poll(endpoint.messages).toEqual(["a"]);
});

test("flush does not wait for records logged after it", async () => {
  const { endpoint, handler, log } = await start(() => void log.info("more"));
  log.info("first");
  await handler.flush();
  endpoint.answer = () => 200;
  expect(endpoint.messages()[0]).toBe("first");
});

test("a full queue drops the oldest, and a record says how many", async () => {
  const { endpoint, handler, log } = await start(() => 503, { maxRecords: 3 });
  for (let number = 0; number < 1000; number++) log.info(`${number}`);
  await expect.poll(() => endpoint.requests.length).toBeGreaterThan(0);
  log.info("1000");
  endpoint.answer = () => 200;
  await handler.flush();
  expect(endpoint.messages()).toEqual([
    expect.stringContaining("Dropped 998 "),
    "998",
    "999",
    "1000",
  ]);
  expect(endpoint.accepted()[0].tags).toEqual({ dropped: 998 });
});

test.each([200, 400])(
  "logging each report, and each request's %i, causes no loop",
  async (status) => {
    const logged = async (url, init) => {
      const response = await fetch(url, init);
      log.error(`POST ${url} gave ${response.status}`);
      return response;
    };
    const { endpoint, handler, log } = await start(() => status, { fetch: logged });
    const stop = log.on("error", (error) => log.error(error));
    log.error("first");
    for (let round = 0; round < 10; round++) await handler.flush();
    stop();
    expect(endpoint.requests.length).toBe(2);
  },
);

test("records that name other URLs of the endpoint's host are no echo", async () => {
  const { endpoint, url, handler, log } = await start();
  const written = [`sending to ${url}`, `${url}/a failed`, `${url}-b failed`];
  for (const message of written) log.info(message);
  await handler.flush();
  expect(endpoint.messages()).toEqual(written);
});

test("an endpoint that refuses every record is not hammered", async () => {
  const { endpoint, handler, log } = await start(() => 400);
  for (let number = 0; number < 22; number++) log.info(`${number}`);
  await handler.flush();
  expect(endpoint.requests[21].time - endpoint.requests[20].time).toBeGreaterThan(990);
});

test("a handler that was closed works again if it is reused", async () => {
  const { endpoint, handler, log } = await start();
  log.info("a");
  await handler.close();
  log.info("b");
  await handler.flush();
  expect(endpoint.messages()).toEqual(["a", "b"]);
});

test("the collector's handler resends the same ids after a portal's HTML", async () => {
  const portal = [200, { "content-type": "text/html" }, "<html>Sign in"];
  const endpoint = await startEndpoint((_, number) => (number === 1 ? portal : 200));
  const handler = collectorHandler({ url: `${endpoint.url}/api/` });
  attach(handler).log.info("a");
  await handler.flush();
  const [first, second] = endpoint.requests;
  expect(first.json).toMatchObject({ version: 1, records: [{ id: expect.any(String) }] });
  expect([second.url, second.json.records]).toEqual(["/api/logs", first.json.records]);
  expect(second.json.sentAt).toBeGreaterThan(first.json.sentAt);
});

test.each([
  ["`url`", { url: undefined }],
  ["`url`", { url: "https://ada:s3cret@example.com/" }],
  ["`outbox`", { outbox: "data" }],
  ["`authenticator`", { authenticator: "token" }],
  ["`maxRecords`", { maxRecords: 0 }],
  ["`timeout`", { timeout: "5s" }],
])("a bad %s is refused at once", (name, options) => {
  expect(() => webhookHandler({ url: "http://127.0.0.1/", ...options })).toThrow(name);
});

test("a collector's 503s blame no record, whatever they say and however long they last", async () => {
  const refusal = [503, { "retry-after": "0.001" }, '{"error":"invalid record: not stored"}'];
  const endpoint = await startEndpoint((_, number) => (number <= 60 ? refusal : 200));
  const handler = collectorHandler({ url: endpoint.url, maxBackoff: 1 });
  const { log, reports } = attach(handler);
  for (const message of ["a", "b", "c"]) log.info(message);
  await expect.poll(endpoint.messages).toEqual(["a", "b", "c"]);
  expect(endpoint.requests.map(({ json }) => json.records.length)).toEqual(Array(61).fill(3));
  expect(reports).toEqual([expect.stringContaining("Records are kept")]);
});

test("a collector's record is dropped for a 400 only if a batch of none is taken", async () => {
  const endpoint = await startEndpoint(() => [400, {}, "a gateway's own words"]);
  const { log, reports } = attach(collectorHandler({ url: endpoint.url, maxBackoff: 10 }));
  for (const message of ["a", "bad", "b"]) log.info(message);
  await expect.poll(() => reports).toEqual([expect.stringContaining("Records are kept")]);
  endpoint.answer = ({ text }) => (text.includes('"bad"') ? 400 : 200);
  await expect.poll(endpoint.messages).toEqual(["a", "b"]);
  expect(reports.slice(1)).toEqual([expect.stringContaining("1 record refused, and dropped")]);
});
