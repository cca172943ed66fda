import { once } from "node:events";
import { get } from "node:http";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { listen } from "../../../../test/support/http.mjs";
import { listenForReports, remember } from "../../../../test/support/logging.mjs";
import { jsonFormatter, snapshot } from "../index.js";

const fail = () => {
  throw new Error("no");
};
const revoked = Proxy.revocable({}, {});
revoked.revoke();
const cycle = { name: "loop" };
cycle.self = cycle;
const shared = { id: 1 };
const unreadable = expect.stringMatching(/^\[unreadable/);

const awkward = [
  ["a cycle", cycle, { name: "loop", self: "[circular]" }],
  ["an object met twice", [shared, shared], [{ id: 1 }, { id: 1 }]],
  ["a bigint", 2n ** 70n, "1180591620717411303424"],
  ["a symbol", Symbol("s"), "Symbol(s)"],
  ["numbers that JSON lacks", [NaN, -Infinity], ["NaN", "-Infinity"]],
  ["undefined", { gone: undefined, list: [undefined] }, { list: [null] }],
  ["a function", [fail], ["[function fail]"]],
  ["a Map", new Map([["a", 1]]), { a: 1 }],
  ["a Map with other keys", new Map([[shared, 1]]), [[{ id: 1 }, 1]]],
  ["a Set", new Set([1, "a"]), [1, "a"]],
  ["Headers", new Headers({ Accept: "*/*" }), { accept: "*/*" }],
  ["a Date", new Date(0), "1970-01-01T00:00:00.000Z"],
  ["a URL and a RegExp", [new URL("http://a.test/b"), /a/g], ["http://a.test/b", "/a/g"]],
  ["bytes", Buffer.from("ab"), [97, 98]],
  ["a promise", Promise.resolve(), "[object Promise]"],
  ["no prototype", Object.assign(Object.create(null), { a: 1 }), { a: 1 }],
  [
    "keys of Object's own",
    { constructor: 1, toJSON: 2, toString: 3 },
    { constructor: 1, toJSON: 2, toString: 3 },
  ],
  [
    "the key __proto__",
    JSON.parse('{"__proto__":{"a":1},"b":2}'),
    JSON.parse('{"__proto__":{"a":1},"b":2}'),
  ],
  [
    "a throwing getter",
    Object.defineProperty({ a: 1 }, "b", { get: fail, enumerable: true }),
    { a: 1, b: "[unreadable: Error: no]" },
  ],
  ["a throwing toJSON", { toJSON: fail }, "[unreadable: Error: no]"],
  ["a revoked Proxy", revoked.proxy, unreadable],
  ["a Proxy that hides its keys", new Proxy({}, { ownKeys: fail }), unreadable],
].map(([kind, value, expected]) => ({ kind, value, expected }));

describe.each(awkward.map((each) => [each.kind, () => each]))("%s", (_, getCase) => {
  test("in a tag gives one valid line, with the rest intact", () => {
    const { log, last } = remember();
    log.info("x", { before: 1, tag: getCase().value, after: 2 });
    const { tags } = JSON.parse(jsonFormatter()(last()));
    expect(tags).toEqual({ before: 1, tag: getCase().expected, after: 2 });
  });

  test("anywhere else in a call still gives a record", () => {
    const { value } = getCase();
    const { log, memory } = remember({ redact: ["password"] });
    const reports = listenForReports();
    log.error(value);
    log.error("x", value);
    log.with(value).error("x", { error: value, topic: value, value, timestamp: value });
    const lines = memory.records.map(jsonFormatter());
    expect(lines.map((line) => JSON.parse(line).level)).toEqual(["error", "error", "error"]);
    expect(reports).toEqual([]);
  });
});

test("plain JSON comes back equal", () => {
  const property = fc.property(fc.jsonValue({ maxDepth: 5 }), (value) => {
    expect(JSON.stringify(snapshot(value))).toBe(JSON.stringify(value));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("a record shows an object as it was at the call", () => {
  const { log, last } = remember();
  const [order, timestamp, error] = [{ items: [1] }, new Date(0), new Error("then")];
  log.info("x", { order, value: order, timestamp, error });
  order.items.push(2);
  timestamp.setTime(5);
  error.message = "now";
  expect(last()).toMatchObject({ timestamp: new Date(0), error: { message: "then" } });
  expect([last().value, last().tags.order]).toEqual([{ items: [1] }, { items: [1] }]);
});

describe("bounds", () => {
  test("a 50 MB string is cut and marked, as a message, a tag or a key", () => {
    const { log, last } = remember();
    const huge = "x".repeat(50e6);
    log.info(huge, { huge, [huge.slice(0, 1000)]: 1, after: "kept" });
    const cut = `${"x".repeat(65_496)}…[cut from 50000000 characters]`;
    const key = `${"x".repeat(216)}…[cut from 1000 characters]`;
    expect([last().message, last().tags]).toEqual([cut, { huge: cut, [key]: 1, after: "kept" }]);
  });

  test("width is cut and marked", () => {
    const numbers = Array.from({ length: 5000 }, (_, index) => index);
    const kept = numbers.slice(0, 1000);
    expect(snapshot(numbers)).toEqual([...kept, "[cut]"]);
    expect(snapshot(new Set(numbers))).toEqual([...kept, "[cut]"]);
    expect(snapshot({ ...numbers })).toEqual({ ...kept, "…": "[cut]" });
  });

  test("depth is cut and marked, even where getters make it endless", () => {
    const endless = () => ({
      get next() {
        return endless();
      },
    });
    expect(JSON.stringify(snapshot(endless()))).toBe(
      `${'{"next":'.repeat(16)}"[cut]"${"}".repeat(16)}`,
    );
  });

  test("the whole is bounded, and huge fields leave room for later ones", () => {
    let huge = "x".repeat(200);
    for (let depth = 0; depth < 8; depth++) huge = Array(1000).fill(huge);
    const copy = snapshot({ request: [[["x".repeat(1e6)]]], socket: huge, id: 7 });
    expect(JSON.stringify(copy).length).toBeLessThan(1e6);
    expect(copy.id).toBe(7);
    const tree = (depth) => (depth ? { left: tree(depth - 1), right: tree(depth - 1) } : 1);
    expect(snapshot({ tree: tree(15), response: { status: 502 } }).response).toEqual({
      status: 502,
    });
    const wide = Object.fromEntries(Array.from({ length: 1000 }, (_, key) => [key, huge]));
    expect(JSON.stringify(snapshot(wide)).length).toBeLessThan(1e6);
  });

  test("an HTTP client's error that reaches sockets and agents keeps its own fields", async () => {
    const { url } = await listen((_, response) => response.writeHead(502).end());
    const request = get(url);
    const [response] = await once(request, "response");
    const { log, last } = remember();
    log.error(Object.assign(new Error("bad gateway"), { request, response, status: 502 }));
    expect(last().error).toMatchObject({ status: 502, response: { statusCode: 502 } });
    expect(jsonFormatter()(last()).length).toBeLessThan(400_000);
  });
});

describe("redaction", () => {
  const hidden = "[redacted]";

  test("hides paths at any depth and in any letter case, and leaves the caller's object", () => {
    const { log, last } = remember({ redact: ["password", "headers.authorization"] });
    const fields = () => ({
      password: "a",
      users: [{ Password: "b", name: "Ada" }],
      request: { headers: new Headers({ Authorization: "c" }), authorization: "kept" },
    });
    const given = fields();
    log.info("x", given);
    expect(last().tags).toEqual({
      password: hidden,
      users: [{ Password: hidden, name: "Ada" }],
      request: { headers: { authorization: hidden }, authorization: "kept" },
    });
    expect(given).toEqual(fields());
  });

  test("reaches every part of a record, and tags that were bound before it was set", () => {
    const { log, namespace, memory } = remember();
    const secret = { password: "hunter2" };
    const view = log.with({ bound: secret });
    namespace.getLogger().configure({ redact: ["password"], tags: { set: secret } });
    log.setRecord(() => ({ attribute: secret }));
    view.info(secret, { value: secret, error: Object.assign(new Error("x"), secret) });
    const line = jsonFormatter()(memory.records[0]);
    expect(line).not.toContain("hunter2");
    expect(line.split(hidden)).toHaveLength(7);
  });

  test("takes * for any key, and pino's brackets", () => {
    const { log, last } = remember({ redact: ["cards[*].number", 'headers["x-key"]'] });
    log.info("x", { cards: [{ number: 1 }], headers: { "x-key": 2 }, number: 3 });
    expect(last().tags).toEqual({
      cards: [{ number: hidden }],
      headers: { "x-key": hidden },
      number: 3,
    });
  });

  test("set on the root or on a child holds for a logger that does not propagate", () => {
    const { log, memory, last } = remember({ redact: ["a"], loggers: { sink: { redact: ["b"] } } });
    log.configure({ propagate: false, handlers: [memory], children: ["sink"] });
    log.info("x", { a: 1, b: 2, c: 3 });
    expect(last().tags).toEqual({ a: hidden, b: hidden, c: 3 });
  });
});
