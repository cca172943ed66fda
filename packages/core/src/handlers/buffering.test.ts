import { expect, test, vi } from "vitest";
import { remember } from "../../../../test/support/logging.mjs";
import { bufferingHandler, memoryHandler } from "../index.js";

function buffered(options, targetOptions) {
  const target = memoryHandler({ format: "{msg}", ...targetOptions });
  return { target, ...remember({ handlers: [bufferingHandler(target, options)] }) };
}

test("holds recent debug records, and releases them once, when an error follows", async () => {
  const { log, namespace, target } = buffered({ maxRecords: 2 });
  for (const message of "abc") log.debug(message);
  log.info("passes");
  await namespace.flush();
  expect(target.lines).toEqual(["passes"]);
  log.error("first");
  log.error("second");
  expect(target.lines).toEqual(["passes", "b", "c", "first", "second"]);
});

test("shows a held record as it was at the call", () => {
  const { log, target } = buffered();
  const cart = { items: 1 };
  log.debug("held", { cart });
  cart.items = 2;
  log.error("x");
  expect(target.records[0].tags).toEqual({ cart: { items: 1 } });
});

test("takes other levels, and applies the target's own", () => {
  const { log, target } = buffered({ holdBelow: "warn", trigger: "warn" }, { level: "info" });
  log.debug("below the target");
  log.info("held");
  expect(target.lines).toEqual([]);
  log.warn("trigger");
  expect(target.lines).toEqual(["held", "trigger"]);
});

test("flushes and closes its target", async () => {
  const target = { handle() {}, flush: vi.fn(), close: vi.fn() };
  const { namespace } = remember({ handlers: [bufferingHandler(target)] });
  await namespace.flush();
  namespace.configure({ handlers: [] });
  expect([target.flush.mock.calls, target.close.mock.calls]).toEqual([[[]], [[]]]);
});
