import { describe, expect, test, vi } from "vitest";
import { freshNamespace, remember } from "../../../../test/support/logging.mjs";
import { flush, getLogger, getNamespace, memoryHandler, replaceConfiguration } from "../index.js";

const spyHandler = () => ({ handle: vi.fn(), open: vi.fn(), close: vi.fn() });

describe("configure", () => {
  test("applies to loggers that already exist and have logged", () => {
    const { log, namespace, messages } = remember({ level: "warn" });
    log.info("hidden");
    const next = memoryHandler();
    namespace.configure({ handlers: [next] });
    log.info("shown");
    log.debug("below the default level");
    expect([messages(), next.lines]).toEqual([[], ["[info | app]: shown"]]);
  });

  test("closes the handlers that it drops, opens new ones, and leaves kept ones alone", () => {
    const [dropped, kept, added] = [spyHandler(), spyHandler(), spyHandler()];
    const { namespace } = remember({ handlers: [dropped, kept] });
    namespace.configure({ handlers: [kept], loggers: { lib: { handlers: [added] } } });
    const counts = ({ open, close }) => [open.mock.calls.length, close.mock.calls.length];
    expect([dropped, kept, added].map(counts)).toEqual([
      [1, 1],
      [1, 0],
      [1, 0],
    ]);
  });

  test("forgets what the last one declared, and what was set by hand only on reset", () => {
    const { log, namespace } = remember({ loggers: { lib: { level: "error" } } });
    log.setLevel("debug");
    namespace.configure({ handlers: [] });
    expect([namespace.getLogger("lib").level, log.level]).toEqual([undefined, "debug"]);
    namespace.configure({ handlers: [], reset: true });
    expect(log.level).toBeUndefined();
  });

  test("lets one logger use a level that a later one adds", () => {
    const loggers = { "lib.db": { level: "audit" }, lib: { levels: { audit: 45 } } };
    expect(remember({ loggers }).namespace.getLogger("lib.db").level).toBe("audit");
  });

  test.each([
    [{ level: "loud" }, 'Unknown level "loud"'],
    [{ throwAt: "loud" }, 'Unknown level "loud"'],
    [{ handlers: [memoryHandler({ level: "loud" })] }, 'Unknown level "loud"'],
    [{ handlers: [() => {}] }, 'A handler of "bad" needs a handle method.'],
    [{ redact: "password" }, 'redact and children of "bad" need a list of strings.'],
    [{ redact: [/password/] }, 'redact and children of "bad" need a list of strings.'],
  ])("refuses %o, and changes nothing", (bad, message) => {
    const { log, namespace, messages } = remember();
    const unused = spyHandler();
    const loggers = { good: { level: "error" }, bad };
    expect(() => namespace.configure({ handlers: [unused], loggers })).toThrow(message);
    log.debug("still here");
    namespace.getLogger("good").debug("and here");
    expect(messages()).toEqual(["still here", "and here"]);
    expect(unused.open).not.toHaveBeenCalled();
  });
});

describe("named handlers", () => {
  test("are added, listed, found and removed", () => {
    const { log, namespace } = remember();
    const [named, first, second] = [spyHandler(), spyHandler(), spyHandler()];
    const names = [log.addHandler(named, "audit"), log.addHandler(first), log.addHandler(second)];
    expect(log.handlers).toEqual({ audit: named, [names[1]]: first, [names[2]]: second });
    expect(namespace.getHandler("audit")).toBe(named);
    log.removeHandler("audit");
    log.removeHandler(first);
    log.info("x");
    expect([named, first, second].map(({ handle }) => handle.mock.calls.length)).toEqual([0, 0, 1]);
    expect(() => namespace.getHandler("audit")).toThrow('No handler is named "audit"');
  });

  test("are closed once no logger has them", () => {
    const { log, namespace } = remember();
    const shared = spyHandler();
    log.addHandler(shared, "file");
    namespace.getLogger("other").addHandler(shared, "file");
    log.addHandler(spyHandler(), "file");
    expect(shared.close).toHaveBeenCalledTimes(0);
    namespace.getLogger("other").removeHandler("file");
    expect(shared.close).toHaveBeenCalledTimes(1);
  });
});

describe("namespaces", () => {
  test("keep their loggers apart, and the empty one is the top-level functions'", () => {
    const [one, other] = [remember(), remember()];
    one.log.info("one");
    expect([one.messages(), other.messages()]).toEqual([["one"], []]);
    expect(getNamespace([]).getLogger("a")).toBe(getLogger("a"));
    expect(getNamespace(["a", "b"]).getLogger()).not.toBe(getNamespace(["a.b"]).getLogger());
  });

  test("let a default logger stand as the root, with the root's added levels", () => {
    const { getLogger } = getNamespace(["default"]);
    const [front, root] = [memoryHandler(), memoryHandler()];
    getLogger().addLevel("audit", 45);
    const loggers = { front: { handlers: [front] }, root: { handlers: [root] } };
    replaceConfiguration(["default"], { default: "front", loggers });
    getLogger("lib.db").log("audit", "x");
    expect([getLogger().name, getLogger().isRoot()]).toEqual(["front", true]);
    expect([front.lines, root.lines]).toEqual([["[audit | lib.db]: x"], []]);
  });
});

describe("flush", () => {
  test("waits for an asynchronous handle, and then for the handler's flush", async () => {
    const steps = [];
    const step = (name) => () => new Promise(setImmediate).then(() => void steps.push(name));
    const { log } = remember({ handlers: [{ handle: step("handled"), flush: step("flushed") }] });
    log.info("x");
    await flush();
    expect(steps).toEqual(["handled", "flushed"]);
  });

  test("rejects if one handler cannot, after flushing the others", async () => {
    const failing = { handle() {}, close() {}, flush: () => Promise.reject(new Error("offline")) };
    const working = { handle() {}, flush: vi.fn() };
    const namespace = freshNamespace();
    namespace.configure({ handlers: [failing, working] });
    await expect(namespace.flush()).rejects.toThrow("offline");
    expect(working.flush).toHaveBeenCalledTimes(1);
  });
});
