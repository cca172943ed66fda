import { setTimeout as sleep } from "node:timers/promises";
import { httpSync } from "@daybook/sync";
import { expect, it } from "vitest";
import { openTestDict } from "../support/dicts.mjs";
import { startSyncServer } from "../support/sync.mjs";

it.each(["30s", 0, -1, NaN])("refuses the timeout %s", (timeout) => {
  expect(() => httpSync({ url: "http://localhost", timeout })).toThrow(/number of milliseconds/);
});

it("waits for a slow reply with the timeout Infinity", async () => {
  const host = await startSyncServer();
  async function slowFetch(url, init) {
    const text = await (await fetch(url, init)).text();
    async function* slowly() {
      await sleep(20, undefined, { signal: init.signal });
      yield Buffer.from(text);
    }
    return new Response(ReadableStream.from(slowly()));
  }
  const sync = httpSync({ url: host.url, live: false, timeout: Infinity, fetch: slowFetch });
  await expect((await openTestDict({ sync })).sync()).resolves.toBeUndefined();
});

it("takes a timeout that is written as text for that number", async () => {
  const silentFetch = () => new Promise(() => {});
  const url = "http://127.0.0.1";
  const sync = httpSync({ url, live: false, timeout: "50", fetch: silentFetch });
  const dict = await openTestDict({ sync });
  // The request's few bytes add some milliseconds.
  await expect.poll(() => dict.status.error?.message).toMatch(/timed out after \d\d ms/);
});
