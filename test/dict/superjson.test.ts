// Every kind of value and of registration that superjson documents, on the built package.
import { join } from "node:path";
import {
  getNamespace,
  httpSync,
  memoryHandler,
  memoryStorage,
  openDict,
  registerClass,
} from "daybook";
import { readDict, writeDict } from "daybook/node";
import { createServer } from "daybook/server";
import superjson, { SuperJSON } from "superjson";
import { expect, it, onTestFinished } from "vitest";
import { scratchFolder } from "../support/scratch.mjs";

class Decimal {
  #text;
  constructor(text) {
    this.#text = text;
  }
  toString = () => this.#text;
}
class Point {
  x = 1;
}
class User {
  name = "Ada";
  password = "secret";
}
const marker = Symbol("marker");

superjson.registerCustom(
  {
    isApplicable: (value) => value instanceof Decimal,
    serialize: String,
    deserialize: (text) => new Decimal(text),
  },
  "decimal",
);
superjson.registerClass(Point);
superjson.registerClass(User, { allowProps: ["name"] });
superjson.registerSymbol(marker, "marker");
superjson.allowErrorProps("code");

const plain = () => ({
  json: ["text", 1.5, true, null, { a: [] }],
  numbers: [NaN, -0, Infinity, -Infinity, 5n],
  others: [undefined, new Date(5), /a/gi, new URL("https://example.com/"), new Uint8Array([1])],
  collections: [new Set([marker]), new Map([[new Point(), 1]])],
  point: new Point(),
});

const values = () => ({
  ...plain(),
  price: new Decimal("1.10"),
  user: new User(),
  error: Object.assign(new Error("failed"), { code: 7 }),
});

function check({ price, user, error, ...rest }) {
  expect(rest).toStrictEqual(plain());
  expect([price instanceof Decimal, String(price)]).toEqual([true, "1.10"]);
  expect([user instanceof User, { ...user }]).toEqual([true, { name: "Ada" }]);
  expect([error instanceof Error, error.message, error.code]).toEqual([true, "failed", 7]);
}

async function open(options) {
  const dict = await openDict("values", { storage: memoryStorage(), ...options });
  onTestFinished(() => dict.close());
  return dict;
}

const journeys = {
  async reopening(dict, storage) {
    await dict.close();
    return (await open({ storage })).get([]);
  },
  async "a program that lacks the registrations, and compacts"(dict, storage) {
    await dict.close();
    const stranger = await open({ storage, superjson: new SuperJSON() });
    expect(stranger.get("price")).not.toBeInstanceOf(Decimal);
    stranger.set([], { ...stranger.get([]) });
    await stranger.compact();
    return (await open({ storage })).get([]);
  },
  async "a migration"(dict, storage) {
    await dict.close();
    return (await open({ storage, version: 2, migrations: { 2: (all) => ({ all }) } })).get("all");
  },
  async sync(dict, storage) {
    await dict.close();
    const server = createServer({ storage: memoryStorage() });
    onTestFinished(server.close);
    const fetch = (...call) => server.fetch(new Request(...call));
    const sync = httpSync({ url: "http://127.0.0.1", live: false, fetch });
    await (await open({ storage, sync })).sync();
    const other = await open({ sync });
    await other.sync();
    return other.get([]);
  },
  async "an export"(dict) {
    const file = join(scratchFolder(), "values.json");
    await writeDict(file, dict);
    return (await readDict(file)).get([]);
  },
  "superjson.parse": (dict) => superjson.parse(dict.export({ format: "superjson" })),
  async "superjson.stringify"() {
    const dict = await open();
    dict.import(superjson.stringify(values()));
    return dict.get([]);
  },
};

it.each(Object.keys(journeys))("keeps them all through %s", async (name) => {
  const storage = memoryStorage();
  const dict = await open({ storage });
  dict.set([], values());
  expect(dict.export()).not.toContain("secret");
  check(await journeys[name](dict, storage));
});

it("stores an error of an unregistered class with its name and fields", async () => {
  class QuotaError extends Error {
    name = "QuotaError";
    limit = 5;
  }
  const dict = await open();
  dict.set("errors", [new QuotaError("full"), new DOMException("stopped", "AbortError")]);
  expect(dict.get("errors")).toMatchObject([
    { name: "QuotaError", message: "full", limit: 5 },
    { name: "AbortError", message: "stopped" },
  ]);
});

it("says what to do with a value that it cannot store", async () => {
  class Hidden {
    #cents = 5;
    get cents() {
      return this.#cents;
    }
  }
  expect(() => registerClass(Hidden)).toThrow(/encode/);
  superjson.registerClass(Hidden);
  const dict = await open();
  expect(() => dict.set("a", new Hidden())).toThrow(/encode/);
  expect(() => dict.set("a", new Blob(["a"]))).toThrow(/arrayBuffer|bytes/);
});

it("goes on logging a dict that was read from a file", async () => {
  const file = join(scratchFolder(), "values.json");
  await writeDict(file, await open({ initial: { count: 1 } }));
  const [storage, memory] = [memoryStorage(), memoryHandler()];
  const namespace = getNamespace(file);
  namespace.configure({ handlers: [memory] });
  const dict = await readDict(file, { storage, logger: namespace.getLogger() });
  dict.increment("count");
  await dict.close();
  expect((await open({ storage })).get([])).toEqual({ count: 2 });
  expect(memory.records.map(({ message }) => message)).toContain('values: increment ["count"]');
});

it("knows its own superjson text again, though that holds only plain data", async () => {
  const [source, copy] = [await open({ initial: { count: 1 } }), await open()];
  const text = source.export({ format: "superjson" });
  copy.import(text);
  expect([copy.get([]), superjson.parse(text)]).toEqual([{ count: 1 }, { count: 1 }]);
});

it("refuses a registered class that would come back without its private fields", async () => {
  class Money {
    #cents = 5;
    currency = "EUR";
    get cents() {
      return this.#cents;
    }
  }
  const instance = new SuperJSON();
  instance.registerClass(Money);
  const dict = await open({ superjson: instance });
  expect(() => dict.set("price", new Money())).toThrow(/Money, whose state is not in its fields/);
});
