import { runInNewContext } from "node:vm";
import { memoryStorage } from "@daybook/storage";
import superjson from "superjson";
import { describe, expect, it, vi } from "vitest";
import { openTestDict } from "../../../../test/support/dicts.mjs";
import { ValueError } from "../errors.js";
import { classesByName, classesByPrototype, registerClass } from "./classes.js";

async function reopened(value) {
  const storage = memoryStorage();
  const dict = await openTestDict({ storage });
  dict.set("value", value);
  await dict.close();
  return (await openTestDict({ storage })).get("value");
}

const nested = (depth, wrap = (inner) => [inner]) => Array.from({ length: depth }).reduce(wrap, 0);

describe("a value comes back exactly", () => {
  const carriedBySuperjson = {
    undefined: undefined,
    numbers: [NaN, Infinity, -Infinity, -0, 5e-324, 2 ** 53],
    bigint: -(10n ** 30n),
    dates: [new Date(0), new Date(-1), new Date(8.64e15), new Date("0001-02-03T04:05:06.007Z")],
    regExp: /a\/[^"]+/giu,
    url: new URL("https://example.com/a?b=c#d"),
    set: new Set([1, "1", new Date(1), { a: [undefined] }]),
    map: new Map([[{ key: 1n }, new Map([[NaN, new Set()]])]]),
    typedArray: new Int16Array([-1, 300]),
    text: ["\ud800", "\u2028\r\n\0", "😀"],
  };

  it.each(Object.entries(carriedBySuperjson))("as through superjson: %s", async (_name, value) => {
    const stored = await reopened({ value });
    expect(stored).toStrictEqual({ value });
    expect(stored).toStrictEqual(superjson.parse(superjson.stringify({ value })));
  });

  it.each(
    Object.entries({
      "NaN in a Float64Array": new Float64Array([NaN, -0, Infinity]),
      "a BigInt64Array": new BigInt64Array([-5n]),
      "an ArrayBuffer": new Uint8Array([0, 255, 7]).buffer,
      "a DataView": new DataView(new Uint8Array([1, 2]).buffer),
      "a Buffer": Buffer.from("bytes"),
      "part of a buffer": new Uint8Array([1, 2, 3, 4]).subarray(1, 3),
      "an invalid date": new Date(NaN),
      "keys that look like tags": { $: "Set", $$: { $: 1 }, value: [1], $ref: 2 },
      "keys that superjson refuses": JSON.parse('{"__proto__":{"a":1},"prototype":2,"":3}'),
      "equal objects in one Set": new Set([{ a: 1 }, { a: 1 }]),
    }),
  )("where superjson has a gap: %s", async (_name, value) => {
    expect(await reopened(value)).toStrictEqual(value);
  });

  it("without a prototype", async () => {
    const stored = await reopened(Object.assign(Object.create(null), { constructor: 1 }));
    expect([Object.getPrototypeOf(stored), { ...stored }]).toEqual([null, { constructor: 1 }]);
  });

  it("as an Error, with its stack, fields, cause and nested errors", async () => {
    const error = new AggregateError([new RangeError("inner")], "outer", { cause: new Set([1]) });
    const stored = await reopened(Object.assign(error, { code: 7 }));
    expect(stored).toBeInstanceOf(AggregateError);
    expect(stored.errors[0]).toBeInstanceOf(RangeError);
    expect([stored.message, stored.stack, stored.cause]).toEqual([
      "outer",
      error.stack,
      new Set([1]),
    ]);
    expect({ ...stored }).toEqual({ code: 7 });
  });

  it("with its cycles", async () => {
    const parent = { children: new Set(), byName: new Map() };
    const child = { parent, born: new Date(5) };
    parent.children.add(child);
    parent.byName.set("child", child);
    const stored = await reopened(parent);
    const [storedChild] = stored.children;
    expect(storedChild.parent).toBe(stored);
    expect(stored.byName.get("child")).toBe(storedChild);
    expect(storedChild.born).toEqual(new Date(5));
  });

  it("from another realm, or from a test runner's fake clock", async () => {
    const foreign = runInNewContext("({ list: [new Date(1)], set: new Set([/a/]) })");
    vi.useFakeTimers({ toFake: ["Date"], now: 2 });
    const faked = new Date();
    vi.useRealTimers();
    expect(await reopened([foreign, faked])).toEqual([
      { list: [new Date(1)], set: new Set([/a/]) },
      new Date(2),
    ]);
  });

  it("at the deepest nesting allowed", async () => {
    const value = nested(255, (inner) => new Map([[1, inner]]));
    expect(await reopened(value)).toEqual(value);
  });
});

describe("a value that could not come back is refused", () => {
  class Unknown {}
  it.each(
    [
      [() => 1, /it is a function/],
      [Symbol("a"), /it is a symbol/],
      [new Blob(["a"]), /instance of Blob/],
      [new Unknown(), /instance of Unknown; see registerClass/],
      [new (class Special extends Map {})(), /instance of Special/],
      [new (class Later extends Date {})(), /instance of Later/],
      [new WeakMap(), /instance of WeakMap/],
      [Promise.resolve(), /instance of Promise/],
      [{ [Symbol("key")]: 1 }, /symbol as a key/],
      [Object.assign([1], { extra: 2 }), /named properties/],
      [new Array(3), /holes/],
      [Object.assign(new Date(), { zone: "UTC" }), /added properties/],
      [Object.assign(new Set(), { name: "a" }), /added properties/],
      ["x".repeat(2 ** 26), /may hold 67108864 characters/],
      [new Array(2 ** 32 - 1), /may hold 67108864 characters/],
    ].map(([value, reason], index) => ({ index, reason, get: () => value })),
  )("with its path and the reason: $reason ($index)", async ({ get, reason }) => {
    const dict = await openTestDict();
    const write = () => dict.set("top", { list: [0, get()] });
    expect(write).toThrow(ValueError);
    expect(write).toThrow(/at \["top","list",1\]: /);
    expect(write).toThrow(reason);
    expect([dict.get([]), await dict.history()]).toEqual([{}, []]);
  });

  it("past the depth limit, however deep", async () => {
    const dict = await openTestDict();
    expect(() => dict.set("a", nested(256))).toThrow(/more than 256 levels/);
    expect(() => dict.set("a", nested(100_000))).toThrow(/more than 256 levels/);
  });

  it("when shared references would multiply it past the size limit", async () => {
    const dict = await openTestDict();
    const bomb = Array.from({ length: 60 }).reduce((inner) => [inner, inner], "x".repeat(1000));
    expect(() => dict.set("a", bomb)).toThrow(/may hold/);
  });
});

describe("registerClass", () => {
  it("brings an instance back with its prototype, and lets paths go through it", async () => {
    class Point {
      x = 3;
      y = 4;
      get length() {
        return Math.hypot(this.x, this.y);
      }
    }
    registerClass(Point);
    expect((await reopened(new Point())).length).toBe(5);
    const dict = await openTestDict({ initial: { point: new Point() } });
    dict.set(["point", "x"], 0);
    expect(dict.get("point").length).toBe(4);
  });

  it("needs encode and decode for private fields", async () => {
    class Money {
      #cents;
      constructor(cents) {
        this.#cents = cents;
      }
      get cents() {
        return this.#cents;
      }
    }
    expect(() => registerClass(Money)).toThrow(/needs both encode and decode/);
    registerClass(Money, { encode: ({ cents }) => cents, decode: (cents) => new Money(cents) });
    expect((await reopened(new Money(5n))).cents).toBe(5n);
  });

  it("keeps an instance whole in a program that lacks the class", async () => {
    class Rare {
      since = new Date(1);
    }
    registerClass(Rare);
    const storage = memoryStorage();
    const first = await openTestDict({ storage, initial: { box: { rare: new Rare() } } });
    await first.close();

    classesByName.delete("Rare");
    classesByPrototype.delete(Rare.prototype);
    const ignorant = await openTestDict({ storage });
    expect(ignorant.get(["box", "rare", "since"])).toEqual(new Date(1));
    ignorant.set("copy", ignorant.get("box"));
    await ignorant.compact();
    await ignorant.close();

    registerClass(Rare);
    const box = { rare: new Rare() };
    expect((await openTestDict({ storage })).get([])).toStrictEqual({ box, copy: box });
  });
});
