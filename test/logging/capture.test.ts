import { configure, getLogger, getNamespace, memoryHandler } from "daybook";
import { captureLogs } from "daybook/testing";
import { expect, onTestFinished, test, vi } from "vitest";

function capture(options) {
  const logs = captureLogs(options);
  onTestFinished(logs.stop);
  return logs;
}

test("takes every level from every logger, in the handlers' place, until it is stopped", () => {
  const real = { ...memoryHandler(), handle: vi.fn(), close: vi.fn() };
  configure({ level: "warn", handlers: [real], loggers: { lib: { propagate: false } } });
  const logs = capture();
  getLogger("app").error("saved", { id: 7 });
  getLogger("lib").trace("quiet");
  logs.stop();
  getLogger("app").error("after");
  expect(logs.lines).toEqual(["[error | app]: saved", "[trace | lib]: quiet"]);
  expect(logs.records[0].tags).toEqual({ id: 7 });
  expect(real.handle.mock.calls).toMatchObject([[{ message: "after" }]]);
  expect(real.close).not.toHaveBeenCalled();
});

test("outlasts a configuration by the code under test, and shows its redaction", async () => {
  const logs = capture();
  configure({ handlers: [], redact: ["password"], reset: true });
  getLogger("app").info("signed in", { password: "hunter2" });
  expect(await logs.read({ filter: { password: "[redacted]" } })).toHaveLength(1);
});

test("may overlap with another, each with its own level and namespace", () => {
  const [all, warnings] = [capture(), capture({ level: "warn" })];
  const shop = capture({ namespace: ["shop"] });
  getLogger().info("a");
  all.stop();
  getLogger().warn("b");
  getNamespace(["shop"]).getLogger().warn("c");
  expect([all.messages, warnings.messages, shop.messages]).toEqual([["a"], ["b"], ["c"]]);
});
