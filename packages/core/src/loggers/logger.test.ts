import { runInNewContext } from "node:vm";
import { describe, expect, test, vi } from "vitest";
import { listenForReports, remember } from "../../../../test/support/logging.mjs";
import { levels, memoryHandler, withContext } from "../index.js";

describe("a log call", () => {
  test("makes a record whose fields become tags", () => {
    const { log, memory } = remember();
    const before = Date.now();
    log.info("connected", { host: "db1" });
    expect(memory.records).toEqual([
      {
        timestamp: expect.any(Date),
        level: "info",
        levelnum: 20,
        name: "app",
        message: "connected",
        tags: { host: "db1" },
        hostname: expect.stringMatching(/./),
        pid: process.pid,
      },
    ]);
    expect(+memory.records[0].timestamp).toBeGreaterThanOrEqual(before);
    expect(+memory.records[0].timestamp).toBeLessThanOrEqual(Date.now());
  });

  test("has a method for each level", () => {
    const { log, memory } = remember();
    for (const level of Object.keys(levels).slice(1)) log[level]("x");
    expect(memory.records.map(({ level, levelnum }) => `${level} ${levelnum}`).join()).toBe(
      "trace 5,debug 10,info 20,notice 30,warn 40,error 50,critical 60,alert 70,emergency 80",
    );
  });

  test("takes topic, value and a Date's timestamp as the record's own", () => {
    const { log, last } = remember();
    log.info("Testing", { topic: "mic_check", value: [1, 2, 3], timestamp: new Date(0), id: 1 });
    expect(last()).toMatchObject({ topic: "mic_check", value: [1, 2, 3], timestamp: new Date(0) });
    expect(last().tags).toEqual({ id: 1 });
  });

  test.each([
    ["2020-01-01T00:00:00Z", "2020-01-01T00:00:00Z"],
    [5, 5],
    [new Date(NaN), null],
  ])("keeps the timestamp %s as a tag", (timestamp, tag) => {
    const { log, last } = remember();
    const before = Date.now();
    log.info("x", { timestamp });
    expect(last().tags).toEqual({ timestamp: tag });
    expect(+last().timestamp).toBeGreaterThanOrEqual(before);
  });

  test("files a second argument that is not an object of fields under value", () => {
    const { log, memory } = remember();
    for (const value of [7, "text", [1], new Set([2]), null]) log.info("x", value);
    expect(memory.records.map(({ value }) => value)).toEqual([7, "text", [1], [2], null]);
  });

  test("takes pino's order of arguments", () => {
    const { log, memory } = remember();
    log.info({ id: 7 }, "saved");
    log.error(new Error("full"), "not saved");
    expect(memory.records).toMatchObject([
      { message: "saved", tags: { id: 7 } },
      { message: "not saved", error: { message: "full" } },
    ]);
  });

  test("turns any message into text", () => {
    const { log, messages } = remember();
    for (const message of [7, null, undefined, { a: [1] }, 5n, Symbol("s")]) log.info(message);
    expect(messages()).toEqual(["7", "null", "undefined", '{"a":[1]}', "5", "Symbol(s)"]);
  });

  test("takes any level by name or number, in any letter case", () => {
    const { log, memory } = remember();
    for (const level of ["NOTICE", 40, 41]) log.log(level, "x");
    expect(memory.records.map(({ level, levelnum }) => [level, levelnum])).toEqual([
      ["notice", 30],
      ["warn", 40],
      ["41", 41],
    ]);
  });

  test.each(["loud", "constructor", undefined, Symbol("level")])(
    "reports the unknown level %s, and keeps the record at info",
    (level) => {
      const { log, last } = remember();
      const reports = listenForReports();
      log.log(level, "kept");
      expect(last()).toMatchObject({ level: "info", message: "kept" });
      expect(reports).toHaveLength(1);
    },
  );

  test("works again after it was made on a full call stack", () => {
    const { log, last } = remember();
    listenForReports();
    function dive() {
      try {
        dive();
      } catch {
        log.info("deep", { nested: { a: 1 } });
      }
    }
    for (let round = 0; round < 6; round++) dive();
    log.info("back");
    expect(last().message).toBe("back");
  });
});

describe("a lazy message", () => {
  test("is called once, and only if some handler will take it", () => {
    const { log, namespace } = remember();
    const handlers = [memoryHandler({ level: "info" }), memoryHandler({ level: "info" })];
    namespace.configure({ level: "debug", handlers });
    const expensive = vi.fn(() => "done");
    log.debug(expensive);
    expect(expensive).toHaveBeenCalledTimes(0);
    log.info(expensive);
    expect(expensive).toHaveBeenCalledTimes(1);
    expect(handlers.flatMap(({ lines }) => lines)).toEqual(Array(2).fill("[info | app]: done"));
  });

  test("that throws leaves a marker, and the tags", () => {
    const { log, last } = remember();
    log.info(() => JSON.parse("null").name, { id: 1 });
    expect(last().message).toMatch(/^\[unreadable: TypeError/);
    expect(last().tags).toEqual({ id: 1 });
  });

  test("that logs itself comes to an end", () => {
    const { log, messages } = remember();
    const again = () => (log.info(again), "again");
    log.info(again);
    expect(messages()).toEqual(Array(4).fill("again"));
  });
});

describe("errors", () => {
  const error = Object.assign(new TypeError("bad", { cause: new Error("root") }), { code: "E1" });
  const logged = {
    type: "TypeError",
    message: "bad",
    stack: error.stack,
    code: "E1",
    cause: { type: "Error", message: "root", stack: error.cause.stack },
  };

  test("are taken as the message, as the second argument and as a field", () => {
    const { log, memory } = remember();
    log.error(error);
    log.error("save failed", error);
    log.error("save failed", { error, id: 7 });
    expect(memory.records.map(({ message, error, tags }) => [message, error, tags])).toEqual([
      ["bad", logged, {}],
      ["save failed", logged, {}],
      ["save failed", logged, { id: 7 }],
    ]);
  });

  test("are both kept when the message and a field each hold one", () => {
    const { log, last } = remember();
    log.error(new RangeError("first"), { error });
    expect(last()).toMatchObject({ error: { type: "RangeError" }, tags: { error: logged } });
  });

  test("keep an AggregateError's members", () => {
    const { log, last } = remember();
    log.error(new AggregateError([error, "text"], "several"));
    expect(last().error).toMatchObject({ type: "AggregateError", errors: [logged, "text"] });
  });

  test("are known from another realm", () => {
    const { log, last } = remember();
    log.error(runInNewContext('new RangeError("far")'));
    expect(last().error).toEqual({
      type: "RangeError",
      message: "far",
      stack: expect.stringContaining("RangeError: far"),
    });
  });

  test("keep a subclass's name beside a type field of its own, whatever toJSON says", () => {
    class CardError extends Error {
      type = "card_declined";
      toJSON = () => "less";
    }
    const { log, last } = remember();
    log.error(new CardError("no"));
    expect(last().error).toMatchObject({ type: "CardError", ownType: "card_declined" });
  });

  test.each([
    ["oops", { type: "string", message: "oops" }],
    [null, { type: "null", message: "null" }],
    [new DOMException("late", "TimeoutError"), { type: "TimeoutError", message: "late" }],
  ])("may be a thrown %s", (thrown, expected) => {
    const { log, memory } = remember();
    log.error("failed", thrown);
    log.error("failed", { error: thrown });
    expect(memory.records).toMatchObject([{ error: expected }, { error: expected }]);
  });
});

describe("throwing", () => {
  test("fail logs at error and throws, even when nothing takes the record", () => {
    const { log, memory } = remember();
    expect(() => log.fail("no such user")).toThrow(new Error("no such user"));
    log.setLevel("emergency");
    expect(() => log.fail(() => "filtered")).toThrow("filtered");
    expect(memory.lines).toEqual(["[error | app]: no such user"]);
  });

  test("fail throws the error given, or one that it caused", () => {
    const { log } = remember();
    const error = new RangeError("low");
    const thrownBy = (...given) => {
      try {
        log.fail(...given);
      } catch (thrown) {
        return thrown;
      }
    };
    expect(thrownBy(error)).toBe(error);
    expect(thrownBy("save failed", error).cause).toBe(error);
    expect(thrownBy("save failed", { error }).cause).toBe(error);
  });

  test("throwAt throws from its level up, even when filtered out, on that logger alone", () => {
    const { log, namespace, messages } = remember();
    log.throwAt = "error";
    log.warn("calm");
    expect(() => log.error("logged")).toThrow("logged");
    namespace.getLogger("app.child").error("child");
    log.setLevel("emergency");
    expect(() => log.with({ id: 1 }).critical("filtered")).toThrow("filtered");
    expect(messages()).toEqual(["calm", "logged", "child"]);
  });
});

describe("tags", () => {
  test("bound by with are as they were then, and leave the logger alone", () => {
    const { log, memory } = remember();
    const user = { id: 1 };
    const view = log.with({ user, step: "a" }).with({ step: "b" });
    user.id = 2;
    view.info("x");
    view.info("x", { step: "c" });
    log.info("x");
    expect(memory.records.map(({ tags }) => tags)).toEqual([
      { user: { id: 1 }, step: "b" },
      { user: { id: 1 }, step: "c" },
      {},
    ]);
  });

  test("on a view follow the logger's later settings", () => {
    const { log, messages } = remember();
    const view = log.with({ id: 1 });
    view.info("before");
    log.setLevel("warn");
    view.info("after");
    expect(messages()).toEqual(["before"]);
  });

  test("win in the order: call, with, context, logger, ancestor", () => {
    const all = (from, keys) => Object.fromEntries([...keys].map((key) => [key, from]));
    const { log, last } = remember({ tags: all("root", "abcde") });
    log.configure({ tags: all("logger", "abcd") });
    withContext(all("context", "abc"), () => log.with(all("with", "ab")).info("x", { a: "call" }));
    expect(last().tags).toEqual({ a: "call", b: "with", c: "context", d: "logger", e: "root" });
  });

  test("from withContext follow asynchronous calls, each its own", async () => {
    const { log, memory } = remember();
    const serve = (id) =>
      withContext({ id }, async () => {
        await new Promise(setImmediate);
        withContext({ inner: true }, () => log.info("inner"));
        return id;
      });
    expect(await Promise.all([serve(1), serve(2)])).toEqual([1, 2]);
    log.info("outside");
    expect(memory.records.map(({ tags }) => tags)).toEqual([
      { id: 1, inner: true },
      { id: 2, inner: true },
      {},
    ]);
  });
});

describe("a record factory", () => {
  test("adds attributes for descendants too, computed once and only when read", () => {
    const { log, namespace, last } = remember();
    const heap = vi.fn(() => 42);
    log.setRecord((record) => ({ heap, length: record.message.length, level: "x", error: "x" }));
    namespace.getLogger("app.db").info("four");
    expect(heap).toHaveBeenCalledTimes(0);
    expect([last().heap, last().heap, last().length]).toEqual([42, 42, 4]);
    expect(heap).toHaveBeenCalledTimes(1);
    expect([last().level, last().error]).toEqual(["info", undefined]);
  });

  test("that throws costs only its attributes", () => {
    const { log, memory } = remember();
    const reports = listenForReports();
    const broken = () => {
      throw new Error("broken");
    };
    log.setRecord(() => ({ broken }));
    log.info("first");
    log.setRecord(broken);
    log.info("second");
    expect(memory.records).toMatchObject([
      { message: "first", broken: "[unreadable: Error: broken]" },
      { message: "second" },
    ]);
    expect(reports).toEqual(["broken"]);
  });
});

describe("the call site", () => {
  test("is captured only for a handler that asks, from its level up", () => {
    const { log, memory } = remember();
    log.addHandler(memoryHandler({ format: "{topic}", level: "warn" }));
    log.info("x");
    log.warn("x");
    expect(memory.records.map((record) => "stacktrace" in record)).toEqual([false, true]);
  });

  test("is the default topic, whichever way the call is made, with no frame of Daybook's", () => {
    const { log } = remember();
    const memory = memoryHandler({ needsStack: true });
    log.addHandler(memory);
    function caller() {
      log.info("x");
      log.with({}).log("warn", "x");
      try {
        log.fail("x");
      } catch {
        // Only the record matters.
      }
    }
    withContext({}, caller);
    expect(memory.records).toHaveLength(3);
    for (const { topic, lookup, stacktrace } of memory.records) {
      expect(topic).toBe(`caller[logger.test.ts:${lookup.line}]`);
      expect(
        stacktrace.filter(({ file }) => /core.src.(?!loggers.logger\.test)/.test(file)),
      ).toEqual([]);
    }
  });
});

describe("what the dict and the collector use", () => {
  test("a verbatim value is neither cut nor redacted, and never throws", () => {
    const { log, last } = remember({ redact: ["text"] });
    log.throwAt = "info";
    const value = { text: "x".repeat(1e6) };
    log.logVerbatim("set", value, "entry");
    expect(last()).toMatchObject({ level: "info", topic: "entry", verbatim: true });
    expect(last().value).toBe(value);
  });

  test("a ready-made record is routed and redacted as the logger's own", () => {
    const source = remember();
    source.log.debug("low");
    source.log.warn("high", { password: "a", value: { password: "b" } });
    const { log, memory } = remember({ level: "info", redact: ["password"] });
    for (const record of source.memory.records) log.logRecord(record);
    const hidden = { password: "[redacted]" };
    expect(memory.records).toEqual([{ ...source.last(), tags: hidden, value: hidden }]);
    expect([log.isRedacted(["user", "password"]), log.isRedacted(["user"])]).toEqual([true, false]);
  });
});
