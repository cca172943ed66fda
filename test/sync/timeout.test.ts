import { setTimeout as sleep } from "node:timers/promises";

import { httpSync } from "@daybook/sync";
import { expect, it, onTestFinished, vi } from "vitest";
import { openTestDict } from "../support/dicts.mjs";
import { startSyncServer } from "../support/sync.mjs";

it.each([0, "0", Infinity, "30s", "", null])(
  "waits for a slow reply with the timeout %o",
  async (timeout) => {
    const host = await startSyncServer();
    async function slowFetch(url, init) {
      const text = await (await fetch(url, init)).text();
      async function* slowly() {
        await sleep(20, undefined, { signal: init.signal });
        yield Buffer.from(text);
      }
      return new Response(ReadableStream.from(slowly()));
    }
    const sync = httpSync({ url: host.url, live: false, timeout, fetch: slowFetch });
    await expect((await openTestDict({ sync })).sync()).resolves.toBeUndefined();
  },
);

it.each([50, "50", "50ms", "0.05s"])("gives up after the timeout %o", async (timeout) => {
  const silentFetch = () => new Promise(() => {});
  const url = "http://127.0.0.1";
  const sync = httpSync({ url, live: false, timeout, fetch: silentFetch });
  const dict = await openTestDict({ sync });
  // The request's few bytes add some milliseconds.
  await expect.poll(() => dict.status.error?.message).toMatch(/timed out after \d\d ms/);
});

it.each([-1, NaN, "soon"])("warns of the timeout %o, and syncs all the same", async (timeout) => {
  const reports = [];
  const warn = vi.spyOn(console, "warn").mockImplementation((message) => reports.push(message));
  onTestFinished(() => warn.mockRestore());
  const { url } = await startSyncServer();
  const dict = await openTestDict({ sync: httpSync({ url, live: false, timeout }) });
  await dict.sync();
  expect(reports).toEqual([expect.stringContaining(`ignores the timeout ${timeout}. Give`)]);
});
