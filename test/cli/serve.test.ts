import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request } from "node:http";
import { connect } from "node:net";
import {
  bearerAuth,
  collectorHandler,
  getNamespace,
  httpSync,
  memoryStorage,
  openDict,
} from "daybook";
import { expect, onTestFinished, test } from "vitest";
import { launchProfile, openTab, servePage } from "../support/chromium.mjs";
import { runDaybook, startServe } from "../support/cli.mjs";
import { folderWith } from "../support/files.mjs";
import { freePort } from "../support/http.mjs";
import { startRedis, startRedisCluster } from "../support/redis.mjs";
import { describeWith } from "../support/requirements.mjs";
import { scratchFolder } from "../support/scratch.mjs";

const serveFolder = (parameters = [], options = {}) =>
  startServe(["--dir", scratchFolder(), ...parameters], options);

async function client(url, options = {}) {
  const sync = httpSync({ url, live: false, ...options });
  const dict = await openDict("notes", { storage: memoryStorage(), sync });
  dict.on("error", () => {});
  onTestFinished(() => dict.close());
  return dict;
}

async function write(url, value, options) {
  const dict = await client(url, options);
  dict.set("a", value);
  await dict.sync({ timeout: 60_000 });
}

async function read(url, options) {
  const dict = await client(url, options);
  await dict.sync({ timeout: 60_000 });
  return dict.get([]);
}

const pullBody = (wait) =>
  JSON.stringify({ protocol: 1, cursor: { epoch: "", position: 0, last: 0 }, wait });

/** Resolves with the status of a pull. Unlike `fetch`, it can send any Host header. */
async function pull(url, { headers, wait = 0 } = {}) {
  const outgoing = request(`${url}/dicts/quiet/pull`, {
    method: "POST",
    headers: { "content-type": "application/json", ...headers },
  });
  const [response] = await once(outgoing.end(pullBody(wait)), "response");
  return response.resume().statusCode;
}

async function sendRecord(url) {
  const { configure, getLogger, flush } = getNamespace("serve-client");
  configure({ handlers: [collectorHandler({ url })] });
  getLogger("shop").warn("low stock", { left: 2 });
  await flush();
  configure();
}

test("syncs on loopback, and after SIGTERM starts again with its data", async () => {
  const cwd = scratchFolder();
  const first = await startServe([], { cwd });
  expect(first.url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  await write(first.url, new Set([1]));
  expect(await first.kill("SIGTERM")).toMatchObject({ code: 0, stderr: "" });
  expect(await read((await startServe([], { cwd })).url)).toEqual({ a: new Set([1]) });
});

test("past --max-connections it says 429, and SIGTERM answers the long polls", async () => {
  const { url, kill } = await serveFolder(["--max-connections", "2"]);
  const silent = connect(new URL(url).port, "127.0.0.1").on("error", () => {});
  onTestFinished(() => void silent.destroy());
  const polls = [1, 2, 3].map(() => pull(url, { wait: 30_000 }));
  expect(await Promise.race(polls)).toBe(429);
  expect(await kill("SIGTERM")).toMatchObject({ code: 0, stderr: "" });
  expect((await Promise.all(polls)).sort()).toEqual([200, 200, 429]);
});

test("with DAYBOOK_TOKEN only its bearer gets in, and it is never printed", async () => {
  const { url, kill } = await serveFolder([], { env: { DAYBOOK_TOKEN: "s3cret" } });
  const authenticator = bearerAuth("s3cret");
  await write(url, 1, { authenticator });
  await expect(write(url, 2)).rejects.toMatchObject({ code: "unauthorized" });
  await expect(read(url, { authenticator: bearerAuth("guess") })).rejects.toThrow("401");
  expect((await fetch(`${url}/logs`, { method: "POST", body: "{}" })).status).toBe(401);
  expect((await fetch(`${url}/health`)).status).toBe(200);
  expect(await read(url, { authenticator })).toEqual({ a: 1 });
  expect(JSON.stringify(await kill("SIGINT"))).not.toContain("s3cret");
});

test("without a token it answers only to its own name", async () => {
  const { url } = await serveFolder(["--allow-host", "sync.example"]);
  expect(await pull(url, { headers: { host: "localhost:80" } })).toBe(200);
  expect(await pull(url, { headers: { host: "sync.example" } })).toBe(200);
  expect(await pull(url, { headers: { host: "other.example" } })).toBe(403);
});

test("prints collected records, or routes them by --config", async () => {
  const plain = await serveFolder();
  await sendRecord(plain.url);
  await plain.printed(/WARN {2}client\.shop: low stock left=2/);

  const path = folderWith({
    "c.yml":
      'stores: {io: {file: [a.log, w], format: "$name $msg"}}\nloggers: {root: {stores: io}}',
  });
  const routed = await serveFolder(["--config", path("c.yml"), "--json"]);
  await sendRecord(routed.url);
  const { port } = new URL(routed.url);
  const second = ["serve", "--port", port, "--dir", path("data"), "--config", path("c.yml")];
  expect(await runDaybook(second)).toMatchObject({
    code: 1,
    stderr: `daybook: Cannot listen on port ${port} of 127.0.0.1: it is in use. Choose another with --port.\n`,
  });
  expect(JSON.parse((await routed.kill("SIGTERM")).stdout)).toMatchObject({ url: routed.url });
  expect(readFileSync(path("a.log"), "utf8")).toBe("client.shop low stock\n");
});

test.each([
  [["--host", "0.0.0.0"], 2, "Set DAYBOOK_TOKEN, or add --no-token"],
  [["--host", ""], 2, "It is empty"],
  [["--allow-origin", "*"], 2, "any site could read and write"],
  [["--allow-origin", "example.com"], 2, "is not an origin"],
  [["--port", "70000"], 2, "0 to 65535"],
  [["--dir", "a", "--redis", "redis://127.0.0.1"], 2, "cannot be used with"],
  [["--redis", "cache"], 2, "--redis takes a URL"],
  [["--dir", "c.yml"], 1, "it is a file"],
  [["--config", "c.yml"], 1, 'c.yml:1:1: logers: Unknown key "logers"'],
])("%j does not start", async (parameters, code, message) => {
  const options = { cwd: folderWith({ "c.yml": "logers:" })(), env: { DAYBOOK_TOKEN: undefined } };
  expect(await runDaybook(["serve", "--port", "0", ...parameters], options)).toMatchObject({
    code,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});

test("each refused origin is named once, with the flag that allows it", async () => {
  const listed = "http://localhost:1";
  const env = { DAYBOOK_TOKEN: "s3cret" };
  const { url, child, ended } = await serveFolder(["--allow-origin", listed], { env });
  for (const origin of [
    listed,
    "http://localhost:2",
    "http://localhost:2",
    "http://$(x)",
    "null",
  ]) {
    const reply = await fetch(`${url}/logs`, { method: "POST", headers: { origin } });
    expect(await reply.json()).toHaveProperty("error");
  }
  child.kill();
  expect((await ended).stderr.trimEnd().split("\n")).toEqual([
    expect.stringMatching(/add --allow-origin http:\/\/localhost:2$/),
    expect.stringContaining("a page with no origin"),
  ]);
});

describeWith("chromium", "from a page", () => {
  test("a forgotten --allow-origin, or a URL without its scheme, is explained", async () => {
    const [page, { url }] = [await servePage(), await serveFolder()];
    const tab = await openTab(await launchProfile(), page.url);
    const reported = tab.evaluate(async (url) => {
      const dict = await daybook.openDict("notes", { sync: daybook.httpSync({ url }) });
      return new Promise((resolve) =>
        dict.on("status", ({ error }) => error && resolve(error.message)),
      );
    }, url);
    expect(await reported).toContain("CORS refused this origin");

    const make = (url) => tab.evaluate((url) => void daybook.collectorHandler({ url }), url);
    for (const bare of [new URL(url).host, "example.com/log", "api.example.com"]) {
      await expect(make(bare)).rejects.toThrow("starting with http://");
    }
    for (const relative of ["/logs", "api/logs", "log.php", "./v1.0/logs"]) await make(relative);
  });

  test("only a listed origin can read or write", async () => {
    const [listed, other] = [await servePage(), await servePage()];
    const { url } = await serveFolder(["--allow-origin", listed.url]);
    const browser = await launchProfile();
    await (
      await openTab(browser, listed.url)
    ).evaluate(async (url) => {
      const dict = await daybook.openDict("notes", { sync: daybook.httpSync({ url }) });
      dict.set("a", 1);
      await dict.sync({ timeout: 60_000 });
    }, url);

    const ops = [{ op: "set", path: ["a"], value: 2 }];
    const entries = [{ writer: "other", number: 1, time: 0, ops }];
    const body = JSON.stringify({ ...JSON.parse(pullBody(0)), entries });
    const outcome = await (
      await openTab(browser, other.url)
    ).evaluate(
      async ([url, body]) => {
        // This kind of request needs no preflight, so it reaches the server.
        await fetch(`${url}/dicts/notes/push`, { method: "POST", mode: "no-cors", body }).catch(
          () => {},
        );
        return fetch(`${url}/dicts/notes/pull`, { method: "POST", body }).then(
          () => "read",
          () => "refused",
        );
      },
      [url, body],
    );
    expect(outcome).toBe("refused");
    expect(await read(url)).toEqual({ a: 1 });
    // The push itself was sound.
    await fetch(`${url}/dicts/notes/push`, { method: "POST", body });
    expect(await read(url)).toEqual({ a: 2 });
  });
});

describeWith("redis", "with --redis", () => {
  test("two servers share one Redis, through its restart", async () => {
    const redis = await startRedis({ settings: ["--requirepass", "p@ss"] });
    const [one, two] = await Promise.all([
      startServe(["--redis", redis.url], { env: { DAYBOOK_REDIS_PASSWORD: "p@ss" } }),
      startServe(["--redis", redis.url.replace("//", "//:p%40ss@")]),
    ]);
    await write(one.url, 1);
    await redis.restart();
    expect(await read(two.url)).toEqual({ a: 1 });
    const ended = await two.kill("SIGTERM");
    expect(ended).toMatchObject({ code: 0, stderr: "" });
    expect(ended.stdout).not.toMatch(/p(@|%40)ss/);
  });

  test("a cluster is found from any node that answers", async () => {
    const { urls } = await startRedisCluster();
    const down = `redis://127.0.0.1:${await freePort()}`;
    const [one, two] = await Promise.all([
      startServe(["--redis", urls[0]]),
      startServe(["--redis", down, "--redis", urls[2]]),
    ]);
    await write(one.url, 1);
    expect(await read(two.url)).toEqual({ a: 1 });
    expect(await two.kill("SIGTERM")).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("the Redis Cluster"),
    });
  });

  test("a Redis that forgets is warned of, and one that is down is an error", async () => {
    const redis = await startRedis({ settings: ["--appendonly", "no"] });
    const { kill } = await startServe(["--redis", redis.url]);
    await redis.kill();
    expect(await kill("SIGTERM")).toMatchObject({
      code: 0,
      stderr: expect.stringContaining("appendonly off"),
    });
    expect(await runDaybook(["serve", "--port", "0", "--redis", redis.url])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^daybook: Cannot use Redis at 127.0.0.1:\d+: .*ECONNREFUSED/),
    });
  });
});

test("takes authorize and rules from --options, and keeps only the history of --retain", async () => {
  const path = folderWith({
    "server.mjs": `export default {
      authorize: (request) => request.headers.get("authorization") === "Bearer ada" && "ada",
      rules: { validate: (entry, { get }) => get("a") !== "forbidden" },
    };`,
  });
  const { url } = await serveFolder(["--options", path("server.mjs"), "--retain", "2"]);
  const authenticator = bearerAuth("ada");
  await expect(read(url)).rejects.toMatchObject({ code: "unauthorized" });
  for (const value of [1, 2, 3, 4, 5, 6, 6, 6, 6, "forbidden"])
    await write(url, value, { authenticator });
  const dict = await client(url, { authenticator });
  await dict.sync();
  expect([dict.get("a"), (await dict.history()).length < 6]).toEqual([6, true]);
});
