// Storage that stops answering, and later goes on.
import { memoryStorage } from "@daybook/storage";
import { webhookHandler } from "@daybook/transports";
import { expect, onTestFinished, test, vi } from "vitest";
import { attach } from "../support/attach.mjs";
import { collect, openTestDict } from "../support/dicts.mjs";

/** While `stall` is in force, one method of its logs waits. `resume` lets those calls through. */
function stallingStorage(method) {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const inner = memoryStorage();
  let gate, resume;
  function open(name) {
    const log = inner.open(name);
    const call = log[method].bind(log);
    log[method] = async (...parameters) => (await gate, call(...parameters));
    return log;
  }
  return {
    storage: { ...inner, open },
    stall: () => void (gate = new Promise((resolve) => (resume = resolve))),
    resume: () => resume(),
  };
}

/** How a promise has ended after two minutes. */
async function outcomeOf(promise) {
  let outcome = "waiting";
  promise.then(
    () => (outcome = "resolved"),
    (error) => (outcome = error.message),
  );
  await vi.advanceTimersByTimeAsync(120_000);
  return outcome;
}

test.each(["read", "readCheckpoint"])("a dict whose %s stalls fails to open", async (method) => {
  const { storage, stall, resume } = stallingStorage(method);
  stall();
  expect(await outcomeOf(openTestDict({ storage }))).toMatch(/did not answer within 60 s/);
  resume();
});

test("a dict's stalled save rejects flush, is reported once, and counts once", async () => {
  const { storage, stall, resume } = stallingStorage("append");
  const dict = await openTestDict({ storage, initial: { count: 0 } });
  await outcomeOf(dict.flush());
  const errors = collect(dict, "error");
  stall();
  dict.increment("count");
  expect(await outcomeOf(dict.flush())).toMatch(/did not answer within 60 s/);
  resume();
  expect(await outcomeOf(dict.flush())).toBe("resolved");
  expect([(await openTestDict({ storage })).get("count"), errors.length]).toEqual([1, 1]);
});

test.each(["append", "read", "tryLock"])(
  "records go from memory while an outbox's %s stalls, which is reported once",
  async (method) => {
    const { storage, stall, resume } = stallingStorage(method);
    const sent = [];
    const fetch = async (_url, { body }) => (
      sent.push(JSON.parse(body).message),
      new Response("ok")
    );
    const handler = webhookHandler({ url: "http://127.0.0.1/hook", outbox: storage, fetch });
    const { log, reports } = attach(handler);
    stall();
    log.info("first");
    await vi.advanceTimersByTimeAsync(6000);
    log.info("second");
    await vi.advanceTimersByTimeAsync(1000);
    expect(sent).toContain("second");
    resume();
    expect(await outcomeOf(handler.close())).toBe("resolved");
    expect(sent.toSorted()).toEqual(["first", "second"]);
    expect(reports).toEqual([expect.stringMatching(/did not answer/)]);
  },
);
