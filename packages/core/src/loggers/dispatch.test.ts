import { expect, onTestFinished, test, vi } from "vitest";
import { listenForReports, remember } from "../../../../test/support/logging.mjs";
import { memoryHandler } from "../index.js";

const broken = () => {
  throw new Error("broken");
};
const nextTurn = () => new Promise(setImmediate);

test.each([
  ["throws", { handle: broken }],
  ["rejects", { handle: async () => broken() }],
  ["has a filter that throws", { handle() {}, filters: [broken] }],
])("a handler that %s is reported, and the others get the record", async (_, handler) => {
  const { log, namespace, messages } = remember();
  const listener = vi.fn();
  onTestFinished(log.on("error", listener));
  log.addHandler(handler);
  log.info("x");
  await namespace.flush();
  expect(messages()).toEqual(["x"]);
  expect(listener.mock.calls).toEqual([[new Error("broken"), handler]]);
});

test("with nobody listening, each failing handler is reported once on the console", () => {
  const printed = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  const { log } = remember({ handlers: [{ handle: broken }, { handle: broken }] });
  log.on("error", broken);
  log.off("error", broken);
  for (let index = 0; index < 5; index++) log.info("x");
  expect(printed.mock.calls).toEqual(Array(2).fill(["Daybook:", new Error("broken")]));
});

test("a listener that throws stops neither the call nor the other listeners", () => {
  const { log } = remember({ handlers: [{ handle: broken }] });
  onTestFinished(log.on("error", broken));
  const reports = listenForReports();
  log.info("x");
  expect(reports).toEqual(["broken"]);
});

test("what a handler logs goes to the other handlers only", () => {
  const { log, messages } = remember();
  log.addHandler({ handle: (record) => log.info(`saw ${record.message}`) });
  log.info("x");
  expect(messages()).toEqual(["saw x", "x"]);
});

test("handlers that log after an await come to an end, and miss none of the app's records", async () => {
  const { log, namespace } = remember();
  const chatty = () => {
    const memory = memoryHandler();
    async function handle(record) {
      memory.handle(record);
      await nextTurn();
      if (memory.records.length < 1000) log.debug("sent");
    }
    log.addHandler({ handle });
    return memory;
  };
  const memories = [chatty(), chatty()];
  log.info("first");
  log.info("second");
  for (let turn = 0; turn < 20; turn++) await namespace.flush();
  for (const { records } of memories) {
    expect(records.filter(({ level }) => level === "info")).toHaveLength(2);
    expect(records.length).toBeLessThan(20);
  }
});

test("a handler gets what is logged from a timer that it left behind", async () => {
  const got = [];
  const { log } = remember();
  log.addHandler({
    async handle({ message }) {
      got.push(message);
      if (message === "second") setImmediate(() => log.info("later"));
    },
  });
  log.info("first");
  log.info("second");
  await expect.poll(() => got).toEqual(["first", "second", "later"]);
});

test.each([
  ["throws", broken],
  ["rejects", () => nextTurn().then(broken)],
])("a listener may log about a handler that always %s", async (_, handle) => {
  const { log, namespace, messages } = remember();
  log.addHandler({ handle });
  onTestFinished(log.on("error", (error) => log.error(error)));
  log.info("x");
  for (let turn = 0; turn < 5; turn++) await namespace.flush();
  expect(messages().sort()).toEqual(["broken", "x"]);
});
