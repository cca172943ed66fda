import { once } from "node:events";
import { request as httpRequest } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { asPino, expressLogger, fastifyLogger, honoLogger } from "@daybook/integrations";
import express from "express";
import { Hono } from "hono";
import { requestId } from "hono/request-id";
import { streamText } from "hono/streaming";
import { describe, expect, onTestFinished, test } from "vitest";
import { listen, listenWithFetch } from "../support/http.mjs";
import { listenForReports, remember } from "../support/logging.mjs";
import { importFramework } from "./frameworks.mjs";

const { default: express4 } = await importFramework("express4");
const { default: Fastify } = await importFramework("fastify");
const failure = new RangeError("out of stock");

/** Logs from the events of a request's body, and resolves at its end. */
function logBody(log, request) {
  request.on("data", (chunk) => log.info(`data ${chunk}`));
  return once(request, "end");
}

function expressApp(createApp) {
  return (log, options) => {
    const app = createApp();
    const middleware = expressLogger(log, options);
    app.use(middleware);
    const router = createApp.Router().use(middleware);
    app.use("/shop", router);
    router.get("/orders/:id", async (request, response) => {
      await sleep(Number(request.params.id));
      log.info(`order ${request.params.id}`);
      response.status(201).json({});
    });
    app.post("/upload", (request, response) => logBody(log, request).then(() => response.end()));
    app.get("/never", () => log.info("waiting"));
    app.get("/broken", (_request, _response, next) => next(failure));
    app.use((error, _request, response, _next) => {
      response.locals.error = error;
      response.sendStatus(500);
    });
    return listen(app);
  };
}

function honoApp(log, options) {
  const middleware = honoLogger(log, options);
  const shop = new Hono().use(middleware).get("/orders/:id", async (context) => {
    await sleep(Number(context.req.param("id")));
    log.info(`order ${context.req.param("id")}`);
    return context.json({}, 201);
  });
  const app = new Hono().use(middleware).route("/shop", shop);
  app.post("/upload", ({ env }) => logBody(log, env.incoming).then(() => new Response("ok")));
  app.get("/never", async ({ env }) => {
    log.info("waiting");
    await once(env.outgoing, "close");
    return new Response("late");
  });
  app.get("/broken", () => Promise.reject(failure));
  app.onError((_error, context) => context.text("sorry", 500));
  return listenWithFetch(app.fetch);
}

function fastifyApp(settingsFor) {
  return async (log, options) => {
    const app = Fastify({ forceCloseConnections: true, ...settingsFor(log) });
    onTestFinished(() => app.close());
    await app.register(fastifyLogger, { logger: log, ...options });
    const shop = async (inner) => {
      await inner.register(fastifyLogger, { logger: log, ...options });
      inner.get("/orders/:id", async (request, reply) => {
        await sleep(Number(request.params.id));
        request.log.info(`order ${request.params.id}`);
        return reply.code(201).send({});
      });
    };
    app.register(shop, { prefix: "/shop" });
    app.addContentTypeParser("*", (_request, body, done) => logBody(log, body).then(() => done()));
    app.post("/upload", async () => "ok");
    app.get("/never", () => void log.info("waiting"));
    app.get("/broken", () => Promise.reject(failure));
    return { url: await app.listen({ host: "127.0.0.1", port: 0 }) };
  };
}

describe.each([
  ["Express 5", expressApp(express)],
  ["Express 4", expressApp(express4)],
  ["Hono", honoApp],
  ["Fastify", fastifyApp(() => ({}))],
  ["Fastify with asPino", fastifyApp((log) => ({ loggerInstance: asPino(log) }))],
])("under %s", (_, start) => {
  async function serve(options) {
    const logging = remember();
    const { url } = await start(logging.log, options);
    // Fastify says where it listens.
    logging.memory.clear();
    async function records(count) {
      await expect.poll(() => logging.memory.records.length).toBe(count);
      return logging.memory.records;
    }
    return { ...logging, url, records };
  }

  test("each of several requests has one record, and its id is on all that it logs", async () => {
    const { url, records } = await serve();
    const replies = await Promise.all(
      [30, 1].map((id) => fetch(`${url}/shop/orders/${id}?token=secret`)),
    );
    const all = await records(4);
    const [slow, fast] = replies.map(({ headers }) =>
      all.filter(({ tags }) => tags.requestId === headers.get("x-request-id")),
    );
    expect(slow).toMatchObject([
      { message: "order 30" },
      {
        level: "info",
        message: "GET /shop/orders/30",
        tags: { method: "GET", path: "/shop/orders/30", status: 201 },
      },
    ]);
    expect(slow[1].tags.durationMs).toBeGreaterThan(25);
    expect(fast.map(({ message }) => message)).toEqual(["order 1", "GET /shop/orders/1"]);
    expect(JSON.stringify(all)).not.toContain("secret");
  });

  test("the id follows a request into its body's events, on a connection that is reused", async () => {
    const { url, records } = await serve();
    for (const [index, id] of ["first", "second"].entries()) {
      const request = httpRequest(`${url}/upload`, {
        method: "POST",
        headers: { "x-request-id": id },
      });
      request.write("a");
      await records(index * 3 + 1);
      request.end("b");
      const [response] = await once(request, "response");
      await once(response.resume(), "end");
    }
    expect((await records(6)).map(({ message, tags }) => `${tags.requestId} ${message}`)).toEqual(
      ["first", "second"].flatMap((id) => [`${id} data a`, `${id} data b`, `${id} POST /upload`]),
    );
  });

  test.each([
    ["%s {msg} <b> $&", "%s {msg} <b> $&"],
    ["x".repeat(8000), "x".repeat(128)],
    ["a\tb", expect.stringMatching(/^[\da-f-]{36}$/)],
    ["\x9b2J", expect.stringMatching(/^[\da-f-]{36}$/)],
    ["", expect.stringMatching(/^[\da-f-]{36}$/)],
  ])("a header's id is bounded and stays text, case %#", async (offered, expected) => {
    const { url, records } = await serve();
    const { headers } = await fetch(`${url}/missing`, { headers: { "x-request-id": offered } });
    const [{ tags }] = await records(1);
    expect(tags).toMatchObject({ status: 404, requestId: expected });
    expect(headers.get("x-request-id")).toBe(tags.requestId);
  });

  test("an error is in the request's record", async () => {
    const { url, records } = await serve();
    await fetch(`${url}/broken`);
    expect(await records(1)).toMatchObject([
      { level: "error", error: { type: "RangeError" }, tags: { status: 500 } },
    ]);
  });

  test("a client that leaves gets a record too", async () => {
    const { url, records } = await serve();
    const request = httpRequest(`${url}/never`).on("error", () => {});
    request.end();
    await records(1);
    request.destroy();
    expect((await records(2))[1]).toMatchObject({
      level: "warn",
      tags: { status: 499, aborted: true },
    });
  });

  test("the header can be ignored, and a level chosen for each request", async () => {
    const level = ({ path }) => (path === "/health" ? "silent" : "debug");
    const { url, records } = await serve({ header: false, level });
    await fetch(`${url}/health`);
    const { headers } = await fetch(`${url}/other`, { headers: { "x-request-id": "mine" } });
    const [record] = await records(1);
    expect(record).toMatchObject({ level: "debug", message: "GET /other" });
    expect([record.tags.requestId.length, headers.get("x-request-id")]).toEqual([36, null]);
  });

  test("a level function that throws is reported, and the request is still logged", async () => {
    const reports = listenForReports();
    const { url, records } = await serve({ level: ({ nothing }) => nothing.here });
    expect((await fetch(`${url}/missing`)).status).toBe(404);
    expect(await records(1)).toMatchObject([{ level: "info" }]);
    expect(reports).toEqual([expect.stringContaining("reading 'here'")]);
  });
});

describe("honoLogger", () => {
  test("follows a request into its response's stream, and logs it when that ends", async () => {
    const { log, memory } = remember();
    const app = new Hono().use(honoLogger(log));
    app.get("/pulled", () => {
      let count = 0;
      async function pull(controller) {
        count++;
        log.info(`piece ${count}`);
        await sleep(1);
        controller.enqueue(new TextEncoder().encode(`${count}`));
        if (count === 5) controller.close();
      }
      return new Response(new ReadableStream({ pull }, { highWaterMark: 0 }));
    });
    app.get("/written", (context) =>
      streamText(context, async (stream) => {
        await stream.write("a");
        await stream.sleep(5);
        log.info("writing");
        await stream.write("b");
      }),
    );
    const { url } = await listenWithFetch(app.fetch);
    const get = async (id) =>
      (await fetch(`${url}/${id}`, { headers: { "x-request-id": id } })).text();
    expect([await get("pulled"), await get("written")]).toEqual(["12345", "ab"]);
    await expect
      .poll(() => memory.records.map(({ message, tags }) => `${tags.requestId}: ${message}`))
      .toEqual([
        ...[1, 2, 3, 4, 5].map((count) => `pulled: piece ${count}`),
        "pulled: GET /pulled",
        "written: writing",
        "written: GET /written",
      ]);
  });

  test("with no server, logs as the handler returns, and takes Hono's own id", async () => {
    const { log, memory } = remember();
    const app = new Hono().use(requestId({ generator: () => "hono-1" })).use(honoLogger(log));
    app.get("/", (context) => {
      context.var.log.info("moved");
      return Response.redirect("https://example.com/", 302);
    });
    const response = await app.request("/");
    expect([response.status, response.headers.get("x-request-id")]).toEqual([302, "hono-1"]);
    expect(memory.records.map(({ tags }) => tags)).toMatchObject([
      { requestId: "hono-1" },
      { requestId: "hono-1", status: 302 },
    ]);
  });

  test("logs what is thrown past Hono, and throws it on", async () => {
    const { log, last } = remember();
    const app = new Hono().use(honoLogger(log)).get("/", () => Promise.reject("plain text"));
    await expect(app.request("/")).rejects.toBe("plain text");
    expect(last()).toMatchObject({ error: { message: "plain text" }, tags: { status: 500 } });
  });
});

test("mistakes are refused at set-up", () => {
  const { log } = remember();
  expect(() => expressLogger({ header: false })).toThrow("expressLogger takes a logger");
  expect(() => honoLogger(log, { headers: "x" })).toThrow("headers");
  expect(() => honoLogger(log, { header: "x y" })).toThrow("a header's name or false");
});
