import { existsSync, readdirSync, readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { configure, flush, getHandler, getLogger, getNamespace } from "daybook";
import { applyConfig, registerAuthenticator, registerHandler } from "daybook/config";
import { loadConfig } from "daybook/node";
import { afterEach, describe, expect, test } from "vitest";
import { startEndpoint } from "../support/endpoint.mjs";
import { folderWith, savedForms } from "../support/files.mjs";
import { startServiceAccount } from "../support/google.mjs";
import { startScript } from "../support/processes.mjs";

afterEach(() => configure({ reset: true }));

const messagesIn = async (store, namespace = getNamespace()) =>
  (await namespace.getHandler(store).read()).map(({ message }) => message);

describe("Journal.jl's files", () => {
  test("a file with every section routes, writes and reads back", async () => {
    const endpoint = await startEndpoint();
    const path = folderWith({
      "audit.log": "from the last run\n",
      "credentials.json": JSON.stringify((await startServiceAccount()).credentials),
      "shop.yml": `
namespace: [shop]
default: front
stores:
  terminal: {type: io}
  audit:
    type: io
    file: [audit.log, w+]
    format: "$timestamp: $level: $name: t=$topic; m=$message; v=$value"
  chat:
    type: webhook
    uri: ${endpoint.url}/hook
    use_tags: false
    key_map: {text: message}
    authenticator: {type: MyAuthenticator, key: abc}
  datastore:
    credentials: credentials.json
loggers:
  front: {level: DEBUG, stores: [terminal], children: [back, loud]}
  back: {level: INFO, stores: [audit]}
  loud: {level: ERROR, stores: [chat]}
`,
    });
    const { code, stdout, stderr } = await startScript(`
      import { getNamespace } from "daybook";
      import { registerAuthenticator } from "daybook/config";
      import { loadConfig } from "daybook/node";
      registerAuthenticator("MyAuthenticator", ({ key }) => ({ headers }) => headers.set("x-key", key));
      loadConfig(${JSON.stringify(path("shop.yml"))});
      const shop = getNamespace(["shop"]);
      const timestamp = new Date(0);
      shop.getLogger().debug("quiet", { topic: "a", timestamp });
      shop.getLogger().error("a: b", { topic: "b", value: [1, 2], timestamp, user: 7 });
      await shop.flush();
      const [{ value, message }] = await shop.getHandler("audit").read({ filter: { topic: "b" } });
      console.log(JSON.stringify({ value, message }));
    `).ended;
    expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
    expect(stdout.split("\n").sort()).toEqual([
      "",
      "1970-01-01T00:00:00.000Z: debug: front: a: quiet",
      "1970-01-01T00:00:00.000Z: error: front: b: a: b",
      '{"value":[1,2],"message":"a: b"}',
    ]);
    expect(readFileSync(path("audit.log"), "utf8")).toBe(
      "1970-01-01T00:00:00.000Z: error: front: t=b; m=a: b; v=[1,2]\n",
    );
    expect(endpoint.accepted()).toEqual([{ text: "a: b" }]);
    expect(endpoint.requests[0].headers["x-key"]).toBe("abc");
  });

  test.each([
    ["a.log", "old\nnew\n"],
    ["[a.log]", "old\nnew\n"],
    ["[a.log, a]", "old\nnew\n"],
    ["[a.log, a+]", "old\nnew\n"],
    ["[a.log, w]", "new\n"],
    ["[a.log, w+]", "new\n"],
  ])("file: %s", async (file, expected) => {
    const path = folderWith({
      "conf/a.log": "old\n",
      "conf/c.yml": `stores:\n  io:\n    file: ${file}\n    format: $message\nloggers: {root: {stores: io}}`,
    });
    loadConfig(pathToFileURL(path("conf/c.yml")));
    getLogger().info("new");
    await flush();
    expect(readFileSync(path("conf/a.log"), "utf8")).toBe(expected);
  });

  test.each([
    ["yyyy-mm-ddTHH:MM:SS.ssszzz", "Australia/Adelaide", "2024-03-05T18:37:09.120+10:30"],
    ["e, d u yyyy HH:MM:SS.sss", "America/New_York", "Tue, 5 Mar 2024 03:07:09.120"],
    ["dd/mm/yy \\a\\t H:MM:SS.s", "UTC", "05/03/24 at 8:07:09.120"],
  ])("timestamp_format %s in %s is written and read back", async (format, timezone, expected) => {
    const path = folderWith();
    const io = { file: path("a.log"), format: "$timestamp|$message", timezone };
    applyConfig({
      stores: { io: { ...io, timestamp_format: format } },
      loggers: { root: { stores: ["io"] } },
    });
    const timestamp = new Date("2024-03-05T08:07:09.120Z");
    getLogger().info("x", { timestamp });
    expect(await getHandler("io").read()).toMatchObject([{ timestamp, message: "x" }]);
    expect(readFileSync(path("a.log"), "utf8")).toBe(`${expected}|x\n`);
  });

  test("the levels ON, OFF and UNSET, and keys that have no use here, are accepted", async () => {
    applyConfig(`
      stores: {memory: }
      suites: {daily: {}}
      loggers:
        a: {level: ON, stores: [memory]}
        b: {level: OFF, stores: [memory]}
        a.c: {level: UNSET}`);
    getLogger("a").trace("on");
    getLogger("b").emergency("off");
    getLogger("a.c").trace("unset");
    expect(await messagesIn("memory")).toEqual(["on", "unset"]);
  });
});

describe("loggers", () => {
  test.each([
    ["default: b\nloggers: {root: {}, b: {}}", "b"],
    ["loggers: {a: {}, root: {}}", "root"],
    ["loggers: {a: {}, b: {children: [a]}, c: {}}", "b"],
  ])("the default of %j is %s", (text, name) => {
    expect(applyConfig(text).getLogger().name).toBe(name);
  });

  test("one with stores propagates only if it says so, and the default takes the rest", async () => {
    const early = getLogger("lib.early");
    applyConfig(`
      stores: {top: memory, own: memory}
      loggers:
        main: {level: info, stores: [top]}
        closed: {stores: [own]}
        open: {stores: [own], propagate: true}
        lib: {level: debug}`);
    for (const name of ["closed", "open", "undeclared"]) getLogger(name).info(name);
    getLogger("undeclared").debug("too low");
    early.debug("early");
    expect(await messagesIn("top")).toEqual(["open", "undeclared", "early"]);
    expect(await messagesIn("own")).toEqual(["closed", "open"]);
  });

  test("levels, tags, redact and throw_at take effect", async () => {
    applyConfig(`
      stores: {memory: {level: audit}}
      loggers:
        root: {stores: [memory], levels: {audit: 45}, tags: {app: shop}, redact: [pin], throw_at: alert}`);
    getLogger().warn("too low");
    getLogger("a").log("audit", "paid", { pin: 1234 });
    expect(() => getLogger().alert("stop")).toThrow("stop");
    const [paid, ...others] = await getHandler("memory").read();
    expect(paid).toMatchObject({ level: "audit", levelnum: 45, tags: { app: "shop" } });
    expect(JSON.stringify(paid.tags)).not.toContain("1234");
    expect(others).toMatchObject([{ message: "stop" }]);
  });

  test("loading replaces its own namespace and no other", async () => {
    const text = (store) => `stores: {${store}: memory}\nloggers: {root: {stores: [${store}]}}`;
    const foo = applyConfig(`namespace: [foo, x]\n${text("first")}`);
    applyConfig(text("first"));
    applyConfig(text("second"));
    getNamespace(["foo", "x"]).getLogger().info("foo");
    getLogger().info("plain");
    expect(await messagesIn("first", foo)).toEqual(["foo"]);
    expect(await messagesIn("second")).toEqual(["plain"]);
    expect(() => getHandler("first")).toThrow('No handler is named "first"');
  });

  test("keys and names may be in any case and style, with anchors and merges", async () => {
    applyConfig(`
      Stores:
        a: &small {TYPE: Memory, maxRecords: 1}
        b: {<<: *small, Level: Warn}
      LOGGERS: {root: {Stores: [a, b]}}`);
    getLogger().warn("one");
    getLogger().info("two");
    expect([await messagesIn("a"), await messagesIn("b")]).toEqual([["two"], ["one"]]);
  });

  test.each(Object.keys(savedForms))("a file saved with %s loads", async (form) => {
    const text = "stores:\n  mémoire: memory\nloggers:\n  root:\n    stores: [mémoire]\n";
    loadConfig(folderWith({ "c.yml": savedForms[form](text) })("c.yml"));
    getLogger().info("x");
    expect(await messagesIn("mémoire")).toEqual(["x"]);
  });
});

describe("variables", () => {
  test("fill values but not formats, and cannot add settings", async () => {
    const path = folderWith();
    const env = { FILE: "a.log", NOTE: "x\nlevel: off", message: "wrong", EMPTY: "" };
    const text = `
      stores:
        io: {file: "\${FILE}", format: "\${message}|{note}|{kept}", buffered: "\${EMPTY:-false}"}
      loggers:
        root:
          level: \${LEVEL:-debug}
          stores: [io]
          tags: {note: "\${NOTE}", kept: "$\${FILE}"}`;
    applyConfig(text, { env, directory: path() });
    getLogger().debug("right");
    expect(readFileSync(path("a.log"), "utf8")).toBe("right|x\\nlevel: off|${FILE}\n");
  });
});

describe("a refused configuration", () => {
  const running = "stores: {io: {file: a.log, format: $message}}\nloggers: {root: {stores: [io]}}";
  const dangerous = `
stores:
  same: {type: io, file: [a.log, w]}
  fresh: {type: io, file: new/b.log}
  rolled: {type: rolling_file, prefix: r, directory: rolled}
  kept: {type: storage, storage: {directory: kept}}`;

  test.each([
    ["an unknown level", `${dangerous}\nloggers: {root: {level: loud}}`],
    ["a path through a file", `${dangerous}\n  bad: {type: io, file: a.log/c.log}`],
    ["a factory that throws", `${dangerous}\n  throwing:`],
    [
      "an authenticator that throws",
      `${dangerous}\n  slack: {url: "http://127.0.0.1", authenticator: throwing}`,
    ],
  ])("for %s leaves loggers and files as they were", async (_cause, text) => {
    const fail = () => JSON.parse("{");
    registerHandler("throwing", fail);
    registerAuthenticator("throwing", fail);
    const path = folderWith({ "good.yml": running, "bad.yml": text });
    loadConfig(path("good.yml"));
    getLogger().info("before");
    await flush();
    expect(() => loadConfig(path("bad.yml"))).toThrow(/bad\.yml:7:/);
    getLogger().info("after");
    await flush();
    expect(readFileSync(path("a.log"), "utf8")).toBe("before\nafter\n");
    expect(readdirSync(path()).sort()).toEqual(["a.log", "bad.yml", "good.yml"]);
  });

  test("runs no factory, or closes what factories made before one failed", () => {
    const events = [];
    registerHandler("tracked", ({ fails }) => {
      if (fails) throw new Error("no");
      events.push("made");
      return { handle() {}, close: () => void events.push("closed") };
    });
    expect(() => applyConfig("stores: {tracked: }\ndefault: nobody")).toThrow("nobody");
    expect(events).toEqual([]);
    expect(() => applyConfig("stores: {tracked: , b: {type: tracked, fails: 1}}")).toThrow("no");
    expect(events).toEqual(["made", "closed"]);
  });

  test.each([undefined, {}, "stores:\n  token: s3cret"])("is not %j", (given) => {
    expect(() => loadConfig(given)).toThrow(/^loadConfig takes a file's path.*applyConfig\.$/);
  });

  test("that is missing is named, and not created", () => {
    const file = folderWith()("none.yml");
    expect(() => loadConfig(file)).toThrow(`${file}: ENOENT`);
    expect(existsSync(file)).toBe(false);
  });
});
