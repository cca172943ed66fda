import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { freshNamespace, listenForReports, remember } from "../../../../test/support/logging.mjs";
import { memoryHandler } from "../index.js";

/** Gives each logger a handler of its own. `reached` logs one record and names who got it. */
function hierarchy(settingsByName, namespace = freshNamespace()) {
  let got;
  const loggers = Object.fromEntries(
    Object.entries(settingsByName).map(([name, settings]) => [
      name,
      { handlers: [{ handle: () => void got.push(name) }], ...settings },
    ]),
  );
  namespace.configure({ handlers: [], loggers });
  function reached(name, level) {
    got = [];
    namespace.getLogger(name).log(level, "x");
    return got.sort();
  }
  return { reached, getLogger: namespace.getLogger };
}

describe("climbing", () => {
  test("goes through the dotted ancestors to the root, and to no lookalike", () => {
    const { reached } = hierarchy({ root: {}, a: {}, "a.b": {}, ab: {}, "a.b.c.d": {} });
    expect(reached("a.b.c", "info")).toEqual(["a", "a.b", "root"]);
  });

  test("stops where propagate is false", () => {
    const { reached, getLogger } = hierarchy({ root: {}, a: {}, "a.b": {} });
    expect(reached("a.b", "info")).toEqual(["a", "a.b", "root"]);
    getLogger("a").propagate = false;
    expect(reached("a.b", "info")).toEqual(["a", "a.b"]);
  });

  test("gives a level-less logger's handler what the root's level keeps from the root's", () => {
    const { reached } = hierarchy({ root: { level: "info" }, lib: {} });
    expect(reached("lib", "debug")).toEqual(["lib"]);
  });

  test("applies the first level on the way, until it is unset", () => {
    const { reached, getLogger } = hierarchy({ root: { level: "info" } });
    getLogger("a").setLevel("DEBUG");
    expect([reached("a.b.c", "debug"), reached("b", "debug")]).toEqual([["root"], []]);
    getLogger("a").setLevel(undefined);
    expect(reached("a.b.c", "debug")).toEqual([]);
  });

  test("passes over a logger at not_set, its handlers and its level", () => {
    const { reached } = hierarchy({ root: { level: "info" }, a: { level: "not_set" } });
    expect([reached("a", "info"), reached("a", "debug")]).toEqual([["root"], []]);
  });

  test("agrees with the rule, as written out, for any levels and propagation", () => {
    const names = ["a.b.c", "a.b", "a", "root"];
    const settings = fc.record({
      level: fc.constantFrom(undefined, 0, 10, 20, 40),
      propagate: fc.boolean(),
    });
    const namespace = freshNamespace();
    const property = fc.property(
      fc.tuple(...names.map(() => settings)),
      fc.constantFrom(5, 10, 20, 40),
      (chain, level) => {
        const { reached } = hierarchy(
          Object.fromEntries(names.map((name, at) => [name, chain[at]])),
          namespace,
        );
        const expected = names.filter((_, holder) => {
          const way = chain.slice(0, holder + 1);
          const first = way.find((each) => each.level)?.level ?? 0;
          const arrives = way.slice(0, -1).every((each) => each.propagate);
          return arrives && chain[holder].level !== 0 && level >= first;
        });
        expect(reached("a.b.c", level)).toEqual(expected.sort());
      },
    );
    fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

describe("children", () => {
  test("get what the logger accepts, at their own levels, and do not climb", () => {
    const { reached } = hierarchy({
      front: { level: "debug", children: ["x.back"] },
      "x.back": { level: "warn", children: ["last"] },
      last: { level: "trace" },
      x: {},
    });
    expect(reached("front", "trace")).toEqual([]);
    expect(reached("front", "info")).toEqual(["front"]);
    expect(reached("front.page", "warn")).toEqual(["front", "last", "x.back"]);
  });

  test("may form a cycle or a diamond, and each handler gets a record once", () => {
    const { reached, getLogger } = hierarchy({ root: {}, a: {}, b: {}, c: { children: ["a"] } });
    getLogger("a").children = ["b", "c", "root"];
    getLogger("b").children = ["c"];
    expect(reached("a", "info")).toEqual(["a", "b", "c", "root"]);
  });
});

describe("a handler", () => {
  test("on two loggers gets a record once, by whichever lets it through", () => {
    const { log, memory, messages } = remember({ level: "warn" });
    log.addHandler(memory);
    log.debug("low");
    log.warn("high");
    expect(messages()).toEqual(["low", "high"]);
  });

  test("applies its own level and filters", () => {
    const { log } = remember();
    const filters = [({ tags }) => tags.keep, ({ message }) => message !== "c"];
    const memory = memoryHandler({ level: "WARN", filters, format: "{msg}" });
    log.addHandler(memory);
    log.info("a", { keep: true });
    log.warn("b");
    log.warn("c", { keep: true });
    log.warn("d", { keep: true });
    expect(memory.lines).toEqual(["d"]);
  });

  test("may observe what is below its own level", () => {
    const seen = [];
    const note = (how) => (record) => void seen.push(`${how} ${record.level}`);
    const handlers = [{ level: "error", handle: note("took"), observe: note("saw") }];
    const { log } = remember({ level: "info", handlers });
    for (const level of ["debug", "info", "error"]) log[level]("x");
    expect(seen).toEqual(["saw info", "took error"]);
  });
});

describe("added levels", () => {
  test("are inherited by descendants, and unknown to others", () => {
    const { log, namespace, memory } = remember();
    const child = namespace.getLogger("app.db");
    log.addLevel("Audit", 45);
    child.setLevel("AUDIT");
    child.warn("below");
    child.log("audit", "at");
    expect(memory.records).toMatchObject([{ level: "audit", levelnum: 45, message: "at" }]);
    expect(child.level).toBe("audit");
    expect(() => namespace.getLogger("other").setLevel("audit")).toThrow('Unknown level "audit"');
  });

  test.each([
    ["info", 21],
    ["audit", 0],
    ["audit", NaN],
  ])("cannot be %s at %s", (name, number) => {
    expect(() => remember().log.addLevel(name, number)).toThrow(`Level "${name}" needs a new name`);
  });
});

test("isRoot, isSet and isEnabled describe a logger", () => {
  const { log, namespace } = remember({ level: "info" });
  const describeIt = (logger) => [logger.isRoot(), logger.isSet(), logger.isEnabled("debug")];
  expect(describeIt(namespace.getLogger())).toEqual([true, true, false]);
  expect(describeIt(log)).toEqual([false, false, false]);
  log.setLevel("debug");
  expect(describeIt(log)).toEqual([false, true, true]);
  log.propagate = false;
  expect(log.isEnabled("emergency")).toBe(false);
});

describe("DAYBOOK_LEVEL", () => {
  afterEach(() => vi.unstubAllEnvs());

  test.each(["warn,app.db=debug", " WARN , app.db = Debug,\r"])("%j wins over the code", (text) => {
    vi.stubEnv("DAYBOOK_LEVEL", text);
    const { reached, getLogger } = hierarchy({ root: { level: "trace" } });
    getLogger("app.db").setLevel("error");
    expect([reached("app", "info"), reached("app", "warn")]).toEqual([[], ["root"]]);
    expect([reached("app.db.pool", "trace"), reached("app.db.pool", "debug")]).toEqual([
      [],
      ["root"],
    ]);
  });

  test("has an unknown level reported, and the other entries applied", () => {
    vi.stubEnv("DAYBOOK_LEVEL", "loud,app=debug");
    const reports = listenForReports();
    const { reached } = hierarchy({ root: { level: "info" } });
    expect([reached("other", "info"), reached("other", "debug")]).toEqual([["root"], []]);
    expect(reached("app", "debug")).toEqual(["root"]);
    expect(reports[0]).toMatch(
      /^Unknown level "loud" in DAYBOOK_LEVEL\. Use one of: not_set, trace/,
    );
  });
});
