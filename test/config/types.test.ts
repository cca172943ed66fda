import { createHmac } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import * as daybook from "daybook";
import { configure, flush, getHandler, getLogger, memoryStorage } from "daybook";
import { applyConfig, registerHandler, registerTransform } from "daybook/config";
import * as node from "daybook/node";
import { afterEach, describe, expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { startEndpoint } from "../support/endpoint.mjs";
import { folderWith } from "../support/files.mjs";
import { startServiceAccount } from "../support/google.mjs";
import { startScript } from "../support/processes.mjs";

afterEach(() => configure({ reset: true }));

/** Applies one store's YAML, and logs an error through it. */
async function logThrough(store, options) {
  applyConfig(`stores:\n  it: ${store}\nloggers: {root: {stores: [it]}}`, options);
  getLogger("app").error("boom", { id: 7 });
  await flush();
  return getHandler("it");
}

test("every exported handler and authenticator has a type", () => {
  const typesOf = (suffix) =>
    Object.keys({ ...daybook, ...node })
      .filter((name) => name.endsWith(suffix) && name !== "getHandler")
      .map((name) => name.slice(0, -suffix.length));
  const stores = [
    ...typesOf("Handler").map((type) => ({ type, nonsense: 1 })),
    ...typesOf("Auth").map((type) => ({ type: "slack", authenticator: { type, nonsense: 1 } })),
  ];
  expect(stores.length).toBeGreaterThanOrEqual(19);
  for (const it of stores) {
    expect(() => applyConfig({ stores: { it } })).toThrow('Unknown key "nonsense"');
  }
});

describe("stores", () => {
  test.each([
    "{type: memory}",
    "{type: file, path: a.log}",
    "{type: io, file: a.log}",
    "{type: io, file: a.log, format: json}",
    "{type: file, path: a.log, formatter: pino}",
    "{type: rolling_file, prefix: app}",
    "{type: storage, storage: memory}",
    "{type: storage, storage: {directory: data}, max_records: 5}",
    "{type: storage, storage: mine}",
    "{type: buffering, target: {type: memory}}",
  ])("%s can be read back", async (store) => {
    const options = { directory: folderWith()(), storages: { mine: memoryStorage() } };
    const handler = await logThrough(store, options);
    expect(await handler.read()).toMatchObject([{ name: "app", level: "error", message: "boom" }]);
  });

  test("rolling_file takes a size with a unit, and keeps the newest files", async () => {
    const path = folderWith();
    const store =
      "{type: rolling_file, prefix: a, directory: logs, max_size: 1KB, max_files: 2, format: $msg}";
    await logThrough(store, { directory: path() });
    for (const letter of "xyz") getLogger().info(letter.repeat(600));
    await flush();
    const marks = [".a.0002.daybook", ".a.0003.daybook"];
    expect(readdirSync(path("logs"))).toEqual([...marks, "a.0002", "a.0003"]);
    expect(readFileSync(path("logs/a.0003"), "utf8")).toBe(`${"z".repeat(600)}\n`);
  });

  test("buffering wraps a declared store", async () => {
    applyConfig(`
      stores: {buffering: {target: memory, trigger: warn}, memory: }
      loggers: {root: {stores: [buffering]}}`);
    getLogger().debug("held");
    expect(await getHandler("memory").read()).toEqual([]);
    getLogger().warn("released");
    expect(await getHandler("memory").read()).toHaveLength(2);
  });

  test("console and stream write where they are told, and levels alone keep the console", async () => {
    const { stdout, stderr } = await startScript(`
      import { flush, getLogger } from "daybook";
      import { applyConfig } from "daybook/config";
      applyConfig(\`
        stores:
          console: {format: "console $msg", stderr: true, colors: false}
          stream: {format: "stream $msg"}
        loggers: {root: {stores: [console, stream]}}\`);
      getLogger().info("a");
      await flush();
      applyConfig("loggers: {root: {level: warn}, db: {level: debug}}");
      getLogger().info("b");
      getLogger("db").debug("c");
    `).ended;
    expect({ stdout, stderr }).toEqual({
      stdout: "stream a\n[debug | db]: c\n",
      stderr: "console a\n",
    });
  });

  test("syslog", async () => {
    const socket = createSocket("udp4").bind(0, "127.0.0.1");
    onTestFinished(() => void socket.close());
    await once(socket, "listening");
    const received = once(socket, "message");
    const { port } = socket.address();
    await logThrough(`{type: syslog, host: 127.0.0.1, port: ${port}, facility: LOCAL1, tag: shop}`);
    expect(String((await received)[0])).toMatch(/^<139>1 \S+ \S+ shop .*boom/);
  });

  test.each([
    ["webhook", "/hook", '"message":"boom"'],
    ["slack", "/hook", '"text":'],
    ["collector", "/hook/logs", '"records":'],
    ["otlp", "/hook", '"resourceLogs":'],
  ])("%s posts to its URL", async (type, path, text) => {
    const { url, requests } = await startEndpoint();
    await logThrough(`{type: ${type}, url: "${url}/hook", timeout: 1m, outbox: memory}`);
    expect(requests).toMatchObject([{ url: path, text: expect.stringContaining(text) }]);
  });

  test("webhook takes Journal.jl's data, headers, query and gzip", async () => {
    const { url, requests } = await startEndpoint();
    await logThrough(`{type: webhook, uri: "${url}", key_map: {m: message}, data: {app: shop},
      headers: {x-n: 1}, query: {q: a b}, gzip: yes, max_attempts: 3, max_backoff: 5s}`);
    expect(requests).toMatchObject([
      { url: "/?q=a+b", headers: { "x-n": "1", "content-encoding": "gzip" } },
    ]);
    expect(requests[0].json).toEqual({ app: "shop", m: "boom", id: 7 });
  });

  test("datastore signs in with the key file beside the configuration", async () => {
    const { credentials } = await startServiceAccount();
    const { url, requests } = await startEndpoint(() => [200, {}, "{}"]);
    const directory = folderWith({ "key.json": JSON.stringify(credentials) })();
    const store = `{type: datastore, credentials: key.json, url: "${url}", path: [{kind: log}]}`;
    await logThrough(store, { directory });
    expect(requests).toMatchObject([
      { url: "/v1/projects/shop:commit", headers: { authorization: "Bearer granted-1" } },
    ]);
    expect(requests[0].json.mutations[0].upsert.key.path).toMatchObject([{ kind: "log" }]);
  });
});

describe("authenticators", () => {
  async function requestWith(authenticator, options) {
    const { url, requests } = await startEndpoint();
    await logThrough(`{type: webhook, url: "${url}", authenticator: ${authenticator}}`, options);
    return requests[0];
  }

  test.each([
    ["{type: bearer, token: abc}", { headers: { authorization: "Bearer abc" } }],
    ["{type: basic, username: a, password: b}", { headers: { authorization: "Basic YTpi" } }],
    ["{type: api_key, key: abc, header: x-k}", { headers: { "x-k": "abc" } }],
    ["{type: api_key, key: abc, query: k}", { url: "/?k=abc" }],
  ])("%s", async (authenticator, expected) => {
    expect(await requestWith(authenticator)).toMatchObject(expected);
  });

  test("hmac", async () => {
    const { headers, bytes } = await requestWith("{type: hmac, secret: s, algorithm: SHA-512}");
    const signature = createHmac("sha512", "s").update(bytes).digest("hex");
    expect(headers["x-signature"]).toBe(`sha512=${signature}`);
  });

  test("oauth2", async () => {
    const issuer = await startEndpoint(() => [200, {}, '{"access_token":"t1"}']);
    const { headers } = await requestWith(
      `{type: oauth2, token_url: "${issuer.url}", client_id: a, client_secret: b, scope: [x, y]}`,
    );
    expect(headers.authorization).toBe("Bearer t1");
    expect(issuer.requests[0].text).toBe("grant_type=client_credentials&scope=x+y");
  });

  test("google, with the key in a variable", async () => {
    const { credentials, grants } = await startServiceAccount();
    const env = { KEY: JSON.stringify(credentials) };
    const { headers } = await requestWith('{type: google, credentials: "${KEY}", scope: x}', {
      env,
    });
    expect(headers.authorization).toBe("Bearer granted-1");
    expect(grants[0].claims.scope).toBe("x");
  });
});

describe("registerHandler", () => {
  test("a function that takes records is enough, and the store's level applies", async () => {
    const seen = [];
    registerHandler("tally", ({ my_key }, { name, resolvePath }) => ({ message }) => {
      seen.push([message, my_key, name, resolvePath("x")]);
    });
    const path = folderWith();
    await logThrough("{type: tally, my_key: 5, level: warn}", { directory: path() });
    getLogger().info("too low");
    expect(seen).toEqual([["boom", 5, "it", path("x")]]);
  });

  test("a class's own read and private fields still work", async () => {
    class Keeper {
      #records = [];
      handle(record) {
        this.#records.push(record);
      }
      async read() {
        return this.#records;
      }
    }
    registerHandler("keeper", () => new Keeper());
    const handler = await logThrough("{type: keeper, level: info}");
    expect(await handler.read()).toMatchObject([{ message: "boom" }]);
  });

  test("a schema's complaint has the line of its key", () => {
    registerHandler("pager", () => () => {}, { schema: z.object({ retries: z.number() }) });
    expect(() => applyConfig("stores:\n  pager:\n    retries: some")).toThrow(
      /^line 3, column 5: stores\.pager\.retries: .*number/,
    );
  });

  test("a factory that returns no handler is refused", () => {
    registerHandler("late", async () => () => {});
    expect(() => applyConfig("stores: {late: }")).toThrow("must return a handler");
  });
});

describe("scrub and transform", () => {
  test("are read from names, patterns as text, and registered types", async () => {
    registerTransform("suffix", ({ text }) => (record) => ({
      ...record,
      message: record.message + text,
    }));
    const endpoint = await startEndpoint();
    await logThrough(String.raw`
    type: webhook
    url: ${endpoint.url}
    scrub: [Emails, /TOK_\w+/i, 'key-\d{2,}']
    transform: { type: suffix, text: " ada@example.com tok_a key-12" }`);
    expect(endpoint.messages()).toEqual(["boom [redacted] [redacted] [redacted]"]);
  });

  test.each(["collector", "slack", "webhook", "otlp", "datastore", "syslog"])(
    "are refused by place when wrong, in a %s store",
    (type) => {
      const apply = (setting) => () => applyConfig(`stores:\n  it: {type: ${type}, ${setting}}`);
      expect(apply("scrub: [email]")).toThrow(/line 2, .*: stores.it.scrub\[0\]: .*mean "emails"/);
      expect(apply("scrub: /(/")).toThrow("stores.it.scrub: Invalid regular expression");
      expect(apply("transform: absent")).toThrow("stores.it.transform: ");
    },
  );

  test("may be a RegExp and a function in an object", async () => {
    const { url, messages } = await startEndpoint();
    const transform = (record) => ({ ...record, message: "a b" });
    const it = { type: "webhook", url, scrub: [/b/], transform };
    applyConfig({ stores: { it }, loggers: { root: { stores: ["it"] } } });
    getLogger("app").error("boom");
    await flush();
    expect(messages()).toEqual(["a [redacted]"]);
  });
});
