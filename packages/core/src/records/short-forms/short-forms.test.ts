import { once } from "node:events";
import { Agent, createServer, get } from "node:http";
import { PassThrough } from "node:stream";
import axios from "axios";
import express from "express";
import got from "got";
import { Client, interceptors } from "undici";
import { describe, expect, onTestFinished, test } from "vitest";
import { listen } from "../../../../../test/support/http.mjs";
import { remember } from "../../../../../test/support/logging.mjs";
import { jsonFormatter, snapshot, withContext } from "../../index.js";

const token = "tok-5ecret-value";
const password = "pa55-5ecret-word";
const headers = { authorization: `Bearer ${token}`, cookie: "session=5ecret" };
const secret = new RegExp(`5ecret|${btoa(`ada:${password}`)}`);

describe("a server's objects", () => {
  test("a request is its method, path and address, however it is given", async () => {
    const { log, memory } = remember();
    const { url } = await listen((req, res) => {
      log.info({ req }, "request");
      log.with({ req }).info("bound");
      log.info("alone", req);
      log.info("others", { res, socket: req.socket });
      res.end();
    });
    await fetch(`${url}/orders/7?token=5ecret`, { headers });
    const req = { method: "GET", path: "/orders/7", address: "127.0.0.1" };
    const ports = { port: expect.any(Number), localPort: Number(new URL(url).port) };
    expect(memory.records.map(({ tags }) => tags)).toEqual([
      { req },
      { req },
      req,
      { res: { statusCode: 200 }, socket: { address: "127.0.0.1", ...ports } },
    ]);
    expect(jsonFormatter()(memory.records[0]).length).toBeLessThan(400);
  });

  test("under Express, a request keeps the path that a router has shortened", async () => {
    const { log, last } = remember();
    const app = express().use("/api", (req, res) => {
      log.info({ req }, "request");
      res.end();
    });
    await fetch(`${(await listen(app)).url}/api/orders`, { headers });
    expect(last().tags.req).toEqual({ method: "GET", path: "/api/orders", address: "127.0.0.1" });
  });

  test("a serializer gets the real request, and plain data is never taken for one", async () => {
    const { log, last } = remember({ serializers: { req: (req) => req.headers.accept } });
    const lookalike = { httpVersion: "1.1", method: "GET", bodyUsed: true, status: 200, own: 1 };
    const { url } = await listen((req, res) => {
      log.info({ req, lookalike }, "request");
      res.end();
    });
    await fetch(url, { headers: { accept: "text/csv" } });
    expect(last().tags).toEqual({ req: "text/csv", lookalike });
  });
});

test("rawHeaders are redacted as headers are", () => {
  const { log, last } = remember({ redact: ["headers.cookie"] });
  const copied = { rawHeaders: ["Cookie", "id=5ecret", "Accept", "cookie"] };
  log.with({ bound: copied }).info("request", { copied });
  const hidden = { rawHeaders: ["Cookie", "[redacted]", "Accept", "cookie"] };
  expect(last().tags).toEqual({ bound: hidden, copied: hidden });
});

test("a stream and a server show none of what passes through them", async () => {
  const stream = new PassThrough();
  stream.write(password);
  const server = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => server.close());
  await once(server, "listening");
  expect(snapshot({ stream, server })).toEqual({
    stream: { stream: "PassThrough" },
    server: { server: "Server", address: server.address() },
  });
});

test("a URL keeps all but its password", () => {
  const url = new URL(`postgres://ada:${password}@db/shop?ssl=1`);
  expect(snapshot(url)).toBe("postgres://ada:[redacted]@db/shop?ssl=1");
});

describe("a client's objects", () => {
  test("Node's request, response and agent", async () => {
    const { url } = await listen((_, response) => response.writeHead(204).end());
    const agent = new Agent({ passphrase: password });
    const request = get(`${url}/a?key=5ecret`, { headers, agent });
    const [response] = await once(request, "response");
    const sent = { method: "GET", url: `${url}/a` };
    expect(snapshot({ request, response, agent })).toEqual({
      request: sent,
      response: { ...sent, statusCode: 204 },
      agent: { agent: "http:" },
    });
  });

  test("fetch's Request and Response, also when one is thrown", async () => {
    const { url } = await listen((_, response) => response.writeHead(404).end());
    const request = new Request(`${url}/a?key=5ecret`, { headers });
    const response = await fetch(request);
    const { log, last } = remember();
    log.error("failed", response, { request });
    const found = { status: 404, statusText: "Not Found", url: `${url}/a` };
    expect(last().error).toEqual({ type: "Response", message: `404 Not Found ${url}/a`, ...found });
    expect(last().tags).toEqual({ request: { method: "GET", url: `${url}/a` } });
  });

  test("an event", () => {
    expect(snapshot(new CustomEvent("saved", { detail: 7 }))).toEqual({
      event: "saved",
      detail: 7,
    });
  });
});

describe("an HTTP client's error", () => {
  /** It refuses every request, and repeats the credentials as some real servers do. */
  async function refusingServer() {
    const { url } = await listen((request, response) => {
      response.writeHead(403, { "content-type": "application/json", "set-cookie": "id=5ecret" });
      const sent = request.url.includes("echo") ? request.headers.authorization : undefined;
      response.end(JSON.stringify({ reason: "no entry", pin: 1234, sent, more: "x".repeat(5000) }));
    });
    return url;
  }

  async function logged(promise) {
    const { log, last } = remember({ redact: ["pin"] });
    await promise.catch((error) => log.error("failed", Object.assign(error, { orderId: 7 })));
    const line = jsonFormatter()(last());
    expect(line).not.toMatch(secret);
    expect(line.length - last().error.stack.length).toBeLessThan(2000);
    return last().error;
  }

  const withPassword = (url) => url.replace("//", `//ada:${password}@`);
  const reply = expect.objectContaining({
    reason: "no entry",
    pin: "[redacted]",
    more: expect.stringMatching(/^x{150,270}…$/),
  });

  test.each([
    [
      "axios with a token",
      (url) => axios.post(`${url}/echo?key=5ecret`, { password }, { headers }),
    ],
    [
      "axios with a password",
      (baseURL) => axios.post("echo", {}, { baseURL, auth: { username: "ada", password } }),
    ],
    ["axios as text", (url) => axios.post(`${url}/echo`, {}, { responseType: "text" })],
    ["axios as bytes", (url) => axios.post(`${url}/echo`, {}, { responseType: "arraybuffer" })],
    ["axios over fetch", (url) => axios.post(`${url}/echo`, {}, { headers, adapter: "fetch" })],
  ])("%s", async (_, send) => {
    const url = await refusingServer();
    expect(await logged(send(url))).toMatchObject({
      type: "AxiosError",
      method: "POST",
      url: `${url}/echo`,
      status: 403,
      response: { data: reply },
      orderId: 7,
    });
  });

  test.each([
    ["got with a token", (url) => got.post(`${url}/echo?key=5ecret`, { headers })],
    ["got with a password", (url) => got.post(`${withPassword(url)}/echo`)],
  ])("%s", async (_, send) => {
    const url = await refusingServer();
    expect(await logged(send(url))).toMatchObject({
      type: "HTTPError",
      method: "POST",
      url: `${url}/echo`,
      status: 403,
      response: { body: reply },
    });
  });

  test("has its body redacted when it was bound before the rule was known", async () => {
    const err = await axios.get(await refusingServer()).catch((error) => error);
    const { log, memory } = remember();
    const view = log.with({ err });
    log.configure({ redact: ["pin"] });
    view.error("bound");
    withContext({ err }, () => log.error("in context"));
    expect(memory.records.map(({ tags }) => tags.err.response.data)).toEqual([reply, reply]);
  });

  test("keeps only the start of a body with many parts", () => {
    const data = Array.from({ length: 900 }, (_, id) => ({ id, tags: [[], {}] }));
    const error = Object.assign(new Error("no"), { isAxiosError: true, response: { data } });
    const kept = snapshot(error).response.data;
    expect([kept[0], kept.at(-1)]).toEqual([data[0], "[cut]"]);
    expect(JSON.stringify(kept).length).toBeLessThan(400);
  });

  test("undici", async () => {
    const client = new Client(await refusingServer()).compose(interceptors.responseError());
    onTestFinished(() => client.close());
    const error = await logged(client.request({ method: "GET", path: "/", headers }));
    expect(error).toMatchObject({ statusCode: 403, body: reply });
  });

  test("fetch, which quotes a URL that it refuses", async () => {
    const error = await logged(fetch(withPassword(await refusingServer())));
    expect(error.message).toContain("//ada:[redacted]@127.0.0.1");
  });

  test.each([
    ["axios", (url) => axios.get(withPassword(url), { headers })],
    ["got", (url) => got(withPassword(url), { headers, retry: { limit: 0 } })],
    ["fetch", (url) => fetch(url, { headers })],
  ])("%s, when the connection breaks", async (_, send) => {
    const { url } = await listen((request) => request.socket.destroy());
    expect(JSON.stringify(await logged(send(url)))).toMatch(/ECONNRESET|UND_ERR_SOCKET/);
  });

  test("axios's response and settings, logged without their error", async () => {
    const url = await refusingServer();
    const response = await axios.get(url, { headers, validateStatus: null });
    const copy = snapshot({ response: { ...response, orderId: 7 }, config: response.config });
    const data = { reason: "no entry" };
    expect(copy.response).toMatchObject({ method: "GET", url, status: 403, data, orderId: 7 });
    expect(copy.config).toEqual({ method: "GET", url });
    expect(JSON.stringify(copy)).not.toMatch(secret);
  });

  test.each([
    ["axios", (url, headers) => axios.get(url, { headers })],
    ["got", (url, headers) => got(url, { headers })],
  ])("of %s hides an echoed key, also spread or taken apart", async (_, send) => {
    const { url } = await listen((request, response) => {
      response.writeHead(403).end(`unknown key ${request.headers["x-api-key"]}`);
    });
    const error = await send(url, { "X-Api-Key": token }).catch((error) => error);
    const { log, memory } = remember();
    log.error("whole", error);
    log.error("spread", { ...error });
    log.error("parts", { request: error.request, options: error.options ?? error.config });
    const lines = memory.records.map(jsonFormatter());
    expect(lines[0]).toContain("unknown key [redacted]");
    expect(lines.join()).not.toMatch(secret);
  });
});

describe("an error that holds its input", () => {
  test.each([
    [`postgres://ada:${password}@db:port/shop?key=5ecret`, "postgres://[redacted]@db:port/shop"],
    ["postgres://ada:5ecret/5ecret@db/shop", "postgres://[redacted]@db/shop"],
    ["postgres://ada:5ecret#5ecret@db/shop", "[redacted]"],
    ["/orders", "/orders"],
  ])("the invalid URL %s", async (url, input) => {
    // fetch refuses it before it connects, and has the URL's error as its cause.
    const copy = snapshot(await fetch(url).catch((error) => error));
    expect(copy.cause).toMatchObject({ code: "ERR_INVALID_URL", input });
    expect(JSON.stringify(copy)).not.toMatch(secret);
  });

  test.each(['{"password":"5ecret",}', '{"password":5ecret}', '{"pin":x5ecret}'])(
    "the body %s, which Express could not parse",
    async (body) => {
      const { log, last } = remember();
      const parse = express.json();
      const { url } = await listen((request, response) =>
        parse(request, response, (error) => response.end(log.error(error))),
      );
      await fetch(url, { method: "POST", headers: { "content-type": "application/json" }, body });
      expect(last().error).toMatchObject({ ownType: "entity.parse.failed", status: 400 });
      expect(JSON.stringify(last())).not.toMatch(secret);
    },
  );
});

describe("an error's toJSON", () => {
  const failWith = (toJSON) =>
    Object.assign(new RangeError("no", { cause: "why" }), { hash: 1, errors: [2], toJSON });

  test("decides its own fields, and leaves it its type, message, stack and cause", () => {
    const error = failWith(() => ({ name: "Other", stack: undefined, code: 7 }));
    const standard = { type: "RangeError", message: "no", stack: error.stack, cause: "why" };
    expect(snapshot(error)).toEqual({ ...standard, code: 7 });
  });

  test("shows none of them if it throws", () => {
    const copy = snapshot(failWith(() => JSON.parse("")));
    expect(Object.keys(copy)).toEqual(["type", "message", "stack", "cause"]);
  });
});
