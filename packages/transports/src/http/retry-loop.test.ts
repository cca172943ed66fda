import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { replyError } from "./http-error.js";
import { createRetryLoop } from "./retry-loop.js";

beforeEach(() => void vi.useFakeTimers({ now: 0 }));
afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

function failing(errors) {
  const times = [];
  const attempt = async () => {
    if (times.push(Date.now()) <= errors.length) throw errors[times.length - 1];
    return "done";
  };
  return { times, attempt };
}
const busy = (headers) => replyError({ status: 429, headers: new Headers(headers) });

test.each([
  [0, [0, 250, 750, 1750, 2750]],
  [1, [0, 500, 1500, 3500, 5500]],
])("waits double up to the limit (jitter %i)", async (random, expected) => {
  vi.spyOn(Math, "random").mockReturnValue(random);
  const { times, attempt } = failing([1, 2, null, 4]);
  const result = createRetryLoop().run(attempt, { maxDelay: 2000 });
  await vi.runAllTimersAsync();
  expect([await result, times]).toEqual(["done", expected]);
});

test("a nudge or coming online ends a backoff, but not a Retry-After", async () => {
  const page = new EventTarget();
  vi.stubGlobal("addEventListener", page.addEventListener.bind(page));
  const loop = createRetryLoop();
  const { times, attempt } = failing([1, 2, busy({ "retry-after": "7" })]);
  const result = loop.run(attempt, { minDelay: 60_000 });
  for (const hurry of [loop.nudge, () => page.dispatchEvent(new Event("online")), loop.nudge]) {
    await vi.advanceTimersByTimeAsync(10);
    hurry();
  }
  await vi.runAllTimersAsync();
  expect([await result, times]).toEqual(["done", [0, 10, 20, 7020]]);
});

test("a Retry-After date is measured on the server's clock", () => {
  const date = "Mon, 01 Jan 2035 00:00:00 GMT";
  expect(busy({ date, "retry-after": "Mon, 01 Jan 2035 00:00:09 GMT" }).retryAfter).toBe(9000);
  expect(busy({ "retry-after": "soon" }).retryAfter).toBeUndefined();
});

test("it ends on an abort, or when onFailure throws", async () => {
  const controller = new AbortController();
  const { attempt } = failing([busy({ "retry-after": "60" })]);
  const aborted = createRetryLoop().run(attempt, { signal: controller.signal });
  await vi.advanceTimersByTimeAsync(1);
  controller.abort(new Error("closed"));
  await expect(aborted).rejects.toThrow("closed");

  const onFailure = (error, failures) => {
    throw new Error(`${error} ${failures}`);
  };
  await expect(createRetryLoop().run(failing(["no"]).attempt, { onFailure })).rejects.toThrow(
    "no 1",
  );
  expect(vi.getTimerCount()).toBe(0);
});
