import { describe, expect, test, vi } from "vitest";
import { listenForReports, remember } from "../../../../test/support/logging.mjs";
import { bufferingHandler, memoryHandler } from "../index.js";

describe("other loggers' level names", () => {
  test("fatal is critical, warning is warn, and silent is nothing", () => {
    const { log, memory } = remember({ level: "Warning" });
    const reports = listenForReports();
    for (const level of ["fatal", "warning", "info", "silent"]) log.log(level, level);
    log.setLevel("silent");
    log.emergency("unheard");
    expect(memory.lines).toEqual(["[critical | app]: fatal", "[warn | app]: warning"]);
    expect([log.level, log.isEnabled("emergency"), reports]).toEqual(["silent", false, []]);
  });

  test("give way to an added level of that name", () => {
    const { log, last } = remember({ levels: { fatal: 90 } });
    log.log("fatal", "x");
    expect(last()).toMatchObject({ level: "fatal", levelnum: 90 });
  });
});

describe("a handler's setLevel", () => {
  test("takes effect at once, up and down, also behind a buffering handler", () => {
    const [direct, behind] = [memoryHandler({ level: "warn" }), memoryHandler({ level: "warn" })];
    const { log } = remember({ handlers: [direct, bufferingHandler(behind)] });
    for (const level of ["warn", "info", "error", undefined]) {
      for (const handler of [direct, behind]) handler.setLevel(level);
      log.notice(`at ${level}`);
    }
    expect(direct.records.map(({ message }) => message)).toEqual(["at info", "at undefined"]);
    expect(behind.lines).toEqual(direct.lines);
  });

  test("takes an added level, and refuses an unknown one", () => {
    const { log, memory, messages } = remember({ levels: { audit: 45 } });
    memory.setLevel("audit");
    expect(() => memory.setLevel("loud")).toThrow('Unknown level "loud"');
    log.warn("below");
    log.error("above");
    expect(messages()).toEqual(["above"]);
  });
});

describe("a logger's filters", () => {
  const notNoise = ({ message }) => message !== "noise";

  test("stop a record there, for its descendants too, and not below it", () => {
    const { log, namespace, messages } = remember();
    const [own, below] = [memoryHandler(), memoryHandler()];
    log.addHandler(own);
    log.addFilter(notNoise);
    const child = namespace.getLogger("app.db", { handlers: [below] });
    child.info("noise");
    child.info("news");
    log.removeFilter(notNoise);
    log.info("noise");
    expect(messages()).toEqual(["news", "noise"]);
    expect(own.lines).toEqual(["[info | app.db]: news", "[info | app]: noise"]);
    expect(below.records).toHaveLength(2);
  });

  test("are asked once about a record, however many handlers there are", () => {
    const filter = vi.fn(() => true);
    const { log } = remember({ filters: [filter], handlers: [memoryHandler(), memoryHandler()] });
    log.info("x");
    expect(filter).toHaveBeenCalledTimes(1);
  });

  test("leave a handler its other way", () => {
    const { log, namespace, memory, messages } = remember({ filters: [notNoise] });
    namespace.getLogger("side", { handlers: [memory], level: "warn" });
    log.children = ["side"];
    log.info("noise");
    log.warn("noise");
    expect(messages()).toEqual(["noise"]);
  });

  test("are reported if they throw, and the record goes on", () => {
    const { log, messages } = remember({ filters: [({ tags }) => tags.user.isReal] });
    const reports = listenForReports();
    log.info("kept");
    expect([messages(), reports.length]).toEqual([["kept"], 1]);
  });
});

test("a record that is passed down gets the children's tags, for their handlers alone", () => {
  const { log, namespace, last } = remember({ redact: ["pin"] });
  const below = memoryHandler();
  namespace.getLogger("middle", { tags: { a: "middle", b: "middle" }, children: ["end"] });
  namespace.getLogger("end", { tags: { b: "end", c: "end", pin: 1 }, handlers: [below] });
  log.children = ["middle"];
  log.info("x", { a: "call" });
  expect(below.records[0].tags).toEqual({ a: "call", b: "middle", c: "end", pin: "[redacted]" });
  expect(last().tags).toEqual({ a: "call" });
});

test("an unfiltered call skips the loggers' levels, and not the handlers'", () => {
  const strict = memoryHandler({ level: "info" });
  const { log, messages } = remember({ level: "silent" });
  log.addHandler(strict);
  log.logAdapted("debug", 10, "forced", {}, { unfiltered: true });
  log.debug("ordinary");
  expect([messages(), strict.lines]).toEqual([["forced"], []]);
});
