import { inspect } from "node:util";
import { PathError } from "@daybook/replica/internal";
import { memoryStorage } from "@daybook/storage";
import { httpSync } from "@daybook/sync";
import { describe, expect, it } from "vitest";
import { collect, openTestDict, readLines } from "../../../../test/support/dicts.mjs";

describe("paths", () => {
  it("takes a string as one key, and a list as a path that set creates", async () => {
    const dict = await openTestDict();
    dict.set("a.b", 1);
    dict.set(["key3", "key31"], new Set([1, 2, 3]));
    expect(dict.get([])).toEqual({ "a.b": 1, key3: { key31: new Set([1, 2, 3]) } });
    expect([dict.has("a.b"), dict.has(["a", "b"]), dict.has([])]).toEqual([true, false, true]);
    expect(dict.getOr(["key3", "nope", "deeper"], "fallback")).toBe("fallback");
  });

  it("replaces a non-container in set's way with a dict", async () => {
    const dict = await openTestDict({ initial: { a: 1, when: new Date(0), none: null } });
    for (const key of ["a", "when", "none"]) dict.set([key, "b"], 2);
    expect(dict.get([])).toEqual({ a: { b: 2 }, when: { b: 2 }, none: { b: 2 } });
  });

  it("goes through arrays and Maps", async () => {
    const byKey = new Map([
      [1, { name: "number" }],
      ["1", { name: "text" }],
    ]);
    const dict = await openTestDict({ initial: { rows: [{ byKey }] } });
    dict.set(["rows", 0, "byKey", 1, "name"], "changed");
    dict.set(["rows", 1], "appended");
    expect(dict.get(["rows", 0, "byKey", 1, "name"])).toBe("changed");
    expect(dict.get(["rows", 0, "byKey", "1", "name"])).toBe("text");
    expect(dict.get(["rows", 1])).toBe("appended");
    expect(() => dict.set(["rows", 5], "hole")).toThrow(
      `["rows",5]: this is past the array's end.`,
    );
    expect(() => dict.set(["rows", "length"], 0)).toThrow(PathError);
  });

  it("tells a stored undefined from a missing key", async () => {
    const dict = await openTestDict();
    dict.set("a", undefined);
    expect([dict.has("a"), dict.getOr("a", 1), dict.has("toString")]).toEqual([
      true,
      undefined,
      false,
    ]);
  });

  it.each(["constructor", "__proto__", "prototype", "", "$", "$$"])(
    "treats %j as an ordinary key, in paths and inside values",
    async (key) => {
      const storage = memoryStorage();
      const dict = await openTestDict({ storage });
      dict.set([key, key, "polluted"], true);
      dict.set("inside", { [key]: { [key]: "Set" } });
      await dict.compact();
      const copy = await openTestDict({ storage });
      expect(JSON.stringify(copy.get([]))).toBe(
        JSON.stringify({
          [key]: { [key]: { polluted: true } },
          inside: { [key]: { [key]: "Set" } },
        }),
      );
      expect({}.polluted).toBeUndefined();
      expect(Object.getPrototypeOf(copy.get(key))).toBe(Object.prototype);
    },
  );

  it.each([
    ["get", []],
    ["delete", []],
    ["push", [1]],
    ["pop", []],
    ["splice", [0, 0]],
    ["increment", []],
  ])("%s throws a PathError on a missing path, and logs nothing", async (method, rest) => {
    const storage = memoryStorage();
    const dict = await openTestDict({ storage });
    expect(() => dict[method](["a", "b"], ...rest)).toThrow(
      new PathError(["a", "b"], "there is no such value."),
    );
    await dict.flush();
    expect(await readLines(storage)).toEqual(['{"format":"daybook-dict","version":1}']);
  });

  it("refuses a misspelt option", async () => {
    await expect(openTestDict({ intial: {} })).rejects.toThrow('openDict has no option "intial"');
    expect(() => httpSync({ url: "http://localhost", auth: 1 })).toThrow('no option "auth"');
  });

  it("refuses surplus arguments", async () => {
    const dict = await openTestDict({ initial: { a: { b: 1 } } });
    expect(() => dict.delete("a", "b")).toThrow("delete got 2 arguments, and takes 1.");
    expect(() => dict.set("a", "b", 2)).toThrow("set got 3 arguments");
    expect(() => dict.get("a", "b")).toThrow("get got 2 arguments");
    expect(dict.get([])).toEqual({ a: { b: 1 } });
  });
});

describe("operations", () => {
  it("pushes to arrays and Sets", async () => {
    const dict = await openTestDict({ initial: { list: [1], set: new Set([{ a: 1 }]), text: "" } });
    dict.push("list", [2]);
    dict.push("set", 4);
    dict.push("set", { a: 1 });
    expect(dict.get([])).toEqual({ list: [1, [2]], set: new Set([{ a: 1 }, 4]), text: "" });
    expect(() => dict.push("text", "a")).toThrow("push needs an array or a Set.");
  });

  it("pops a last item, an equal member or a key", async () => {
    const dict = await openTestDict({
      initial: {
        list: [{ a: 1, b: 2 }, "middle", "last"],
        set: new Set([new Date(5), 2]),
        map: new Map([[1, "one"]]),
        object: { key: [1] },
      },
    });
    expect(dict.pop("list")).toBe("last");
    expect(dict.pop("list", { b: 2, a: 1 })).toEqual({ a: 1, b: 2 });
    expect(dict.pop("set", new Date(5))).toEqual(new Date(5));
    expect(dict.pop("map", 1)).toBe("one");
    expect(dict.pop("object", "key")).toEqual([1]);
    expect(dict.get([])).toEqual({
      list: ["middle"],
      set: new Set([2]),
      map: new Map(),
      object: {},
    });
    expect(() => dict.pop("set", 3)).toThrow("there is no such member.");
    expect(() => dict.pop("object", "key")).toThrow(PathError);
  });

  it("splices arrays and strings as JavaScript does", async () => {
    const dict = await openTestDict({ initial: { list: [1, 2, 3, 4], text: "hello" } });
    expect(dict.splice("list", -3, 2, "a", "b", "c")).toEqual([2, 3]);
    expect(dict.splice("list", 4)).toEqual([4]);
    expect(dict.splice("text", 1, 3, "ipp", "")).toBe("ell");
    expect(dict.get([])).toEqual({ list: [1, "a", "b", "c"], text: "hippo" });
    expect(() => dict.splice("text", 0.5, 1)).toThrow("whole numbers");
  });

  it("increments numbers and bigints", async () => {
    const dict = await openTestDict({ initial: { count: 1, big: 1n, text: "1" } });
    expect([dict.increment("count"), dict.increment("count", -5)]).toEqual([2, -3]);
    expect([dict.increment("big"), dict.increment("big", 8n)]).toEqual([2n, 10n]);
    expect(() => dict.increment("text")).toThrow("two numbers, or two bigints");
    expect(() => dict.increment("count", "1")).toThrow("two numbers, or two bigints");
  });

  it("ensures only what is absent, as initial does for each top-level key", async () => {
    const storage = memoryStorage();
    const first = await openTestDict({ storage, initial: { tasks: ["mine"] } });
    expect([first.ensure("tasks", []), first.ensure(["a", "b"], 1)]).toEqual([["mine"], 1]);
    await first.close();
    const second = await openTestDict({ storage, initial: { tasks: [], theme: "dark" } });
    expect(second.get([])).toEqual({ tasks: ["mine"], a: { b: 1 }, theme: "dark" });
    expect(second.undo()).toBe(false);
  });

  it("replaces everything when the root is set", async () => {
    const dict = await openTestDict({ initial: { a: 1, b: 2 } });
    dict.set([], { b: 3, c: 4 });
    expect(dict.get([])).toEqual({ b: 3, c: 4 });
    expect(() => dict.set([], [1])).toThrow("root must be a plain object");
  });

  it("shows its name and content when printed", async () => {
    const dict = await openTestDict({ name: "my_ld", initial: { tags: new Set([1]) } });
    expect(inspect(dict)).toBe('LoggedDict "my_ld" { tags: Set(1) { 1 } }');
  });

  it("can be read but not written once closed, and is gone once destroyed", async () => {
    const storage = memoryStorage();
    const dict = await openTestDict({ storage, initial: { a: 1 } });
    await dict.close();
    expect(dict.get("a")).toBe(1);
    expect(() => dict.set("a", 2)).toThrow('Dict "test" is closed.');
    await dict.destroy();
    expect(await storage.list()).toEqual([]);
  });
});

describe("transactions", () => {
  it("make one entry and one change, and can read their own writes", async () => {
    const dict = await openTestDict({ initial: { from: 10, to: 0 } });
    const changes = collect(dict, "change");
    const result = dict.transact(() => {
      dict.increment("from", -3);
      return dict.increment("to", dict.get("from"));
    });
    expect(result).toBe(7);
    expect(changes).toEqual([{ origin: "local", paths: [["from"], ["to"]] }]);
    expect((await dict.history()).at(-1).operations).toHaveLength(2);
  });

  it("change nothing if they throw, nested ones on their own", async () => {
    const dict = await openTestDict({ initial: { a: 1, list: [1], z: 0 } });
    const before = dict.get([]);
    const failing = () =>
      dict.transact(() => {
        dict.delete("a");
        dict.push("list", 2);
        dict.delete("missing");
      });
    expect(failing).toThrow(PathError);
    expect(dict.get([])).toBe(before);
    dict.transact(() => {
      dict.set("z", 1);
      expect(failing).toThrow(PathError);
    });
    expect(JSON.stringify(dict.get([]))).toBe('{"a":1,"list":[1],"z":1}');
  });

  it("cannot be asynchronous", async () => {
    const dict = await openTestDict();
    expect(() => dict.transact(async () => dict.set("a", 1))).toThrow("cannot be asynchronous");
    expect(dict.has("a")).toBe(false);
  });
});

describe("what get returns", () => {
  it("is cut off from what was given to set", async () => {
    const dict = await openTestDict();
    const given = { list: [1], when: new Date(0) };
    dict.set("a", given);
    given.list.push(2);
    given.when.setTime(5);
    expect(dict.get("a")).toEqual({ list: [1], when: new Date(0) });
  });

  it("cannot change the dict", async () => {
    const make = () => ({
      list: [1],
      set: new Set([1]),
      when: new Date(0),
      bytes: Uint8Array.of(1),
    });
    const dict = await openTestDict({ initial: { a: make() } });
    const value = dict.get("a");
    expect(() => value.list.push(2)).toThrow(TypeError);
    value.set.add(2);
    value.when.setTime(5);
    value.bytes[0] = 9;
    expect(dict.get("a")).toEqual(make());
  });

  it.each([
    [new Set(Array(100).keys()), (set) => (set.delete(0), set.add(-1))],
    [new Map(Array(100).entries()), (map) => map.set(0, "changed")],
    [new Set(Array(100).keys()), (set) => Set.prototype.clear.call(set)],
  ])("cannot change it through a large collection either (%#)", async (large, change) => {
    const dict = await openTestDict({ initial: { box: { large } } });
    expect(dict.get("box")).toBe(dict.get("box"));
    change(dict.get("box").large);
    expect(dict.get("box")).toStrictEqual({ large });
  });

  it("is the same reference until that subtree changes", async () => {
    const dict = await openTestDict({ initial: { a: { set: new Set([1]) }, b: { list: [{}] } } });
    const [root, a, item] = [dict.get([]), dict.get("a"), dict.get(["b", "list", 0])];
    expect(dict.get([])).toBe(root);
    dict.push(["b", "list"], 1);
    expect(dict.get([])).not.toBe(root);
    expect(dict.get([]).a).toBe(a);
    expect(dict.get("b").list[0]).toBe(item);
    expect(root.b.list).toEqual([{}]);
  });
});

describe("subscriptions", () => {
  it("hear of changes at, above and below their path, and of no others", async () => {
    const dict = await openTestDict({ initial: { user: { name: "a", age: 1 } } });
    const calls = [];
    const stop = dict.subscribe(["user", "name"], (...values) => calls.push(values));
    dict.set(["user", "age"], 2);
    dict.set("user", { name: "a" });
    dict.set(["user", "name"], "b");
    dict.set(["user", "name", "first"], "c");
    dict.delete("user");
    stop();
    dict.set(["user", "name"], "d");
    expect(calls).toEqual([
      ["b", "a"],
      [{ first: "c" }, "b"],
      [undefined, { first: "c" }],
    ]);
  });

  it("hear of an item that moved into their index", async () => {
    const dict = await openTestDict({ initial: { list: ["a", "b"] } });
    const calls = [];
    dict.subscribe(["list", 0], (value) => calls.push(value));
    dict.delete(["list", 0]);
    expect(calls).toEqual(["b"]);
  });

  it("cannot break a write or each other", async () => {
    const dict = await openTestDict();
    const errors = collect(dict, "error");
    const calls = [];
    dict.subscribe("a", () => dict.get("missing"));
    dict.subscribe("a", (value) => calls.push(value));
    dict.set("a", 1);
    expect(calls).toEqual([1]);
    expect(errors.map(({ name }) => name)).toEqual(["PathError"]);
  });
});

describe("undo", () => {
  it("takes back each kind of write as a new entry, and redo makes it again", async () => {
    const dict = await openTestDict({
      initial: { list: [1, [2]], set: new Set([1]), text: "abc", count: 1 },
    });
    const writes = [
      () => dict.set(["new", "deep"], 1),
      () => dict.push(["list", 1], 3),
      () => dict.delete(["list", 1]),
      () => dict.pop("set", 1),
      () => dict.splice("text", 1, 1, "XY"),
      () => dict.transact(() => (dict.increment("count"), dict.delete("text"))),
    ];
    const states = [dict.get([]), ...writes.map((write) => (write(), dict.get([])))];
    for (const state of states.slice(0, -1).reverse()) {
      expect(dict.undo()).toBe(true);
      expect(dict.get([])).toEqual(state);
    }
    expect([dict.canUndo, dict.undo(), dict.canRedo]).toEqual([false, false, true]);
    for (const state of states.slice(1)) {
      expect(dict.redo()).toBe(true);
      expect(dict.get([])).toEqual(state);
    }
    expect(await dict.history()).toHaveLength(4 + 3 * writes.length);
  });

  it("forgets what could be redone after a new write, and keeps to its limit", async () => {
    const dict = await openTestDict({ undoLimit: 2 });
    for (let count = 1; count <= 9; count++) dict.set("a", count);
    while (dict.undo());
    expect(dict.get("a")).toBe(7);
    dict.set("b", 1);
    expect(dict.redo()).toBe(false);
  });

  it("leaves alone what someone else has since changed", async () => {
    const storage = memoryStorage();
    const mine = await openTestDict({ storage, initial: { title: "first" } });
    const theirs = await openTestDict({ storage });
    const conflicts = collect(mine, "conflict");
    mine.set("title", "mine");
    await mine.flush();
    theirs.set("title", "theirs");
    await expect.poll(() => mine.get("title")).toBe("theirs");
    expect(mine.undo()).toBe(false);
    expect(mine.get("title")).toBe("theirs");
    expect(conflicts.map(({ reason }) => reason)).toEqual([
      '["title"]: someone else has changed it.',
    ]);
  });
});
