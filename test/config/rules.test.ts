import { configure, getHandler, getLogger } from "daybook";
import { applyConfig } from "daybook/config";
import { afterEach, describe, expect, test } from "vitest";
import { startScript } from "../support/processes.mjs";

afterEach(() => configure({ reset: true }));

/** Applies the YAML of a memory store and of the root that uses it, and returns the store. */
function apply({ store = "", root = "" }) {
  applyConfig(`stores: {it: {type: memory, ${store}}}\nloggers: {root: {stores: [it], ${root}}}`);
  return getHandler("it");
}

describe("filters", () => {
  test.each([
    ["{except: {path: /health}}", ["order", "failed"]],
    ["{only: {name: app, req.method: [POST, PUT]}}", ["order"]],
    ["{only: {level: FATAL}}", ["failed"]],
    ["[{only: {name: app}}, {except: {path: /health}}]", ["order"]],
  ])("%s works on a logger and on a store", (filters, expected) => {
    for (const place of ["root", "store"]) {
      const store = apply({ [place]: `filters: ${filters}` });
      getLogger("app").info("probe", { path: "/health" });
      getLogger("app").info("order", { req: { method: "PUT" } });
      getLogger("db").critical("failed");
      expect(store.records.map(({ message }) => message)).toEqual(expected);
    }
  });

  test.each([
    ["noisy", "Expected only or except"],
    ["{exept: {path: /}}", 'Did you mean "except"?'],
    ["{except: {}}", "Name a field or a tag"],
    ["{except: }", "Expected only or except"],
    ["{except: /health}", "Expected a map"],
  ])("%s is refused", (filters, message) => {
    expect(() => apply({ root: `filters: ${filters}` })).toThrow(message);
  });
});

test("a serializer names the fields to keep", () => {
  const store = apply({ root: "serializers: {user: [id, name], owners: id, note: id}" });
  const user = { id: 7, name: "Ada", hash: "5ecret" };
  getLogger().info("x", { user, owners: [user], note: "text" });
  expect(store.records[0].tags).toEqual({
    user: { id: 7, name: "Ada" },
    owners: [{ id: 7 }],
    note: "text",
  });
});

test("a store's level can be changed once it is loaded", () => {
  const store = apply({ store: "level: error" });
  getLogger().info("before");
  store.setLevel("info");
  getLogger().info("after");
  expect(store.records.map(({ message }) => message)).toEqual(["after"]);
});

describe("formats", () => {
  const timestamp = new Date("2026-01-02T03:04:05.678Z");

  test.each([
    ["format: '{date}', timezone: Asia/Tokyo", "2026-01-02T12:04:05+09:00"],
    ["format: $date, timezone: UTC, timestamp_format: dd u yyyy", "02 Jan 2026"],
    ["format: pretty", "[info | app]: hello id=7"],
  ])("%s", (settings, expected) => {
    const store = apply({ store: settings });
    getLogger("app").info("hello", { timestamp, id: 7 });
    expect(store.lines).toEqual([expected]);
  });

  test("one that names no field is refused", () => {
    expect(() => apply({ store: "format: jsno" })).toThrow("Expected json, pino, pretty, or a");
  });

  test("a stream takes colours, and the console a buffer", async () => {
    const { ended } = startScript(`
      import { getLogger } from "daybook";
      import { applyConfig } from "daybook/config";
      applyConfig(\`
        stores:
          console: {format: $msg, buffered: true, max_backlog: 1MB}
          stream: {format: $msg, stream: stderr, colours: {warning: blue}}
        loggers: {root: {stores: [console, stream]}}
      \`);
      getLogger().warn("logged");
      console.log("printed");
    `);
    expect(await ended).toMatchObject({
      stdout: "printed\nlogged\n",
      stderr: "\x1b[34mlogged\x1b[39m\n",
    });
  });
});
