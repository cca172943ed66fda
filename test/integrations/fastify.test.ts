// What only fastifyLogger has. The rules that it shares with other middleware are in requests.test.ts.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { asPino, fastifyLogger } from "@daybook/integrations";
import { describe, expect, onTestFinished, test } from "vitest";
import { remember } from "../support/logging.mjs";
import { importFramework } from "./frameworks.mjs";

const { default: Fastify } = await importFramework("fastify");

describe.each([
  ["no logger", () => ({})],
  ["asPino", (log) => ({ loggerInstance: asPino(log) })],
])("an app with %s", (_, settingsFor) => {
  async function start(before) {
    const { log, memory } = remember();
    const app = Fastify(settingsFor(log));
    onTestFinished(() => app.close());
    before?.(app);
    await app.register(fastifyLogger, { logger: log });
    const summary = () =>
      memory.records.map(({ level, message, tags, error }) =>
        [level, message, tags.requestId, error?.message].join("|"),
      );
    return { app, log, memory, summary };
  }

  test("has the id on every logger after a body is parsed, in requests side by side", async () => {
    const { app, log, memory } = await start();
    app.post("/pay", async (request, reply) => {
      await sleep(request.body.wait);
      for (const logger of [log, request.log, reply.log]) logger.info(`${request.body.wait}`);
      return {};
    });
    const url = await app.listen({ host: "127.0.0.1", port: 0 });
    const pay = async (wait) => {
      const init = { method: "POST", headers: { "content-type": "application/json" } };
      const body = JSON.stringify({ wait, padding: "x".repeat(200_000) });
      return (await fetch(`${url}/pay`, { ...init, body })).headers.get("x-request-id");
    };
    const ids = await Promise.all([pay(20), pay(1)]);
    const of = (id) => memory.records.filter(({ tags }) => tags.requestId === id);
    await expect
      .poll(() => ids.map((id) => of(id).map(({ message }) => message)))
      .toEqual([
        ["20", "20", "20", "POST /pay"],
        ["1", "1", "1", "POST /pay"],
      ]);
  });

  test("logs and names each request once, however it is answered", async () => {
    const { app, summary } = await start((early) => {
      early.addHook("onRequest", async ({ url }, reply) => {
        reply.header("access-control-expose-headers", "ETag");
        if (url === "/private") return reply.code(401).send();
      });
      early.get("/earlier", async () => "ok");
    });
    app.get("/broken", () => Promise.reject(new Error("boom")));
    app.post("/json", async () => "ok");
    const badJson = { method: "POST", headers: { "content-type": "application/json" }, body: "{" };
    const expected = [];
    for (const [url, line, error = "", more] of [
      ["/earlier", "info|GET /earlier"],
      ["/private", "info|GET /private"],
      ["/missing?token=s3cret", "info|GET /missing"],
      ["/broken", "error|GET /broken", "boom"],
      ["/json", "info|POST /json", "Body is not valid JSON", badJson],
    ]) {
      const { headers } = await app.inject({ url, ...more });
      expect(headers["access-control-expose-headers"]).toBe("ETag, x-request-id");
      expect(headers["x-request-id"]).toMatch(/^[\da-f-]{36}$/);
      expected.push(expect.stringContaining(`${line}|${headers["x-request-id"]}|${error}`));
    }
    await expect.poll(summary).toEqual(expected);
  });

  test("has the error that its own error handler answers for", async () => {
    const { app, summary } = await start();
    app.setErrorHandler((_error, _request, reply) => reply.code(503).send("sorry"));
    app.get("/", () => Promise.reject(new Error("boom")));
    await app.inject({ url: "/", headers: { "x-request-id": "7" } });
    await expect.poll(summary).toEqual(["error|GET /|7|boom"]);
  });

  test("still logs an error that comes after the client has left", async () => {
    const { app, summary } = await start();
    const leaving = new AbortController();
    app.get("/", async (_request, reply) => {
      leaving.abort();
      await once(reply.raw, "close");
      throw new Error("late");
    });
    const url = await app.listen({ host: "127.0.0.1", port: 0 });
    await fetch(url, { signal: leaving.signal, headers: { "x-request-id": "7" } }).catch(() => {});
    await expect.poll(() => summary().slice(-2)).toEqual(["warn|GET /|7|", "error|late|7|late"]);
  });
});

test("an app with the real pino keeps it, with the id", async () => {
  const lines = [];
  const { log, memory } = remember();
  const app = Fastify({ logger: { stream: { write: (line) => lines.push(JSON.parse(line)) } } });
  await app.register(fastifyLogger, { logger: log });
  app.get("/", async (request) => (request.log.info("mine"), "ok"));
  const requestId = (await app.inject("/")).headers["x-request-id"];
  expect(lines.find(({ msg }) => msg === "mine")).toMatchObject({ requestId });
  await expect.poll(() => memory.records).toMatchObject([{ tags: { requestId, status: 200 } }]);
});

test("a wrong option is refused at registration", async () => {
  await expect(Fastify().register(fastifyLogger, { levle: "info" })).rejects.toThrow("levle");
});
