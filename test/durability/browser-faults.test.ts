/* global dict, errors, failure, advance, openHere */
import { expect, test } from "vitest";
import { launchProfile, openTab } from "../support/chromium.mjs";
import { describeWith } from "../support/requirements.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { shareBrowser } from "../support/shared-browser.mjs";
import { openIn, reopenIn, serveDictSite, stateIn } from "./support/dict-site.mjs";
import { emptyLedger, ledgerAfter } from "./support/ledger.mjs";

describeWith("chromium", "a dict in a browser in trouble", () => {
  const browser = shareBrowser();

  /** A tab whose dict holds one flushed key. */
  async function openWrittenTab(driver) {
    const { url } = await serveDictSite();
    const tab = await browser.openTab(url);
    await openIn(tab, driver);
    await tab.evaluate(() => (dict.set("early", 1), dict.flush()));
    return { url, tab };
  }

  test("a browser killed in the middle of writing keeps every flushed write", async () => {
    const { url } = await serveDictSite();
    const profile = scratchFolder();
    const noteSize = 30_000;
    let flushed = 0;
    for (let kills = process.env.DAYBOOK_LONG ? 20 : 2; ; kills--) {
      const context = await launchProfile(profile);
      const tab = await openTab(context, url);
      const { ledger = emptyLedger } = await openIn(tab);
      expect(ledger.count).toBeGreaterThanOrEqual(flushed);
      expect(ledger).toEqual(ledgerAfter(ledger.count, noteSize));
      if (kills === 0) break;

      const session = await context.browser().newBrowserCDPSession();
      const { processInfo } = await session.send("SystemInfo.getProcessInfo");
      const browserProcess = processInfo.find(({ type }) => type === "browser").id;
      await tab.exposeFunction("acknowledge", (count) => {
        flushed = count;
        // IndexedDB lives in this process, and the others end with it.
        if (count === ledger.count + 20 + kills) process.kill(browserProcess, "SIGKILL");
      });
      const writing = tab.evaluate(async (noteSize) => {
        for (;;) {
          const count = advance(dict, "ledger", noteSize);
          await dict.flush();
          globalThis.acknowledge(count);
          if (count % 11 === 0) await dict.compact();
        }
      }, noteSize);
      await expect(writing).rejects.toThrow(/closed|crashed/);
      await context.close();
    }
    expect(flushed).toBeGreaterThan(40);
  });

  test("a full quota rejects flush, and the writes are saved once there is room", async () => {
    const { url } = await serveDictSite();
    const tab = await browser.openTab(url);
    const session = await tab.context().newCDPSession(tab);
    // Chromium remembers how much room there was, so the limit comes before the first write.
    await session.send("Storage.overrideQuotaForOrigin", { origin: url, quotaSize: 500_000 });
    await openIn(tab);
    const refusal = await tab.evaluate(async () => {
      dict.set("early", 1);
      await dict.flush();
      // Random, since Chromium compresses values.
      dict.set("large", Array.from({ length: 100_000 }, Math.random));
      return [await failure(dict.flush()), errors, dict.status.state];
    });
    expect(refusal).toEqual([
      expect.stringMatching(/^QuotaExceededError/),
      ["QuotaExceededError"],
      "error",
    ]);
    const other = await browser.openTab(url);
    expect(await openIn(other)).toEqual({ early: 1 });

    await session.send("Storage.overrideQuotaForOrigin", { origin: url });
    await expect.poll(() => other.evaluate(() => dict.getOr("large")?.length)).toBe(100_000);
  });

  // Chromium does this by itself in about one such write in a hundred, on a busy machine.
  test.each(["get", "add"])(
    "a full quota rejects flush, though its %s is never answered",
    async (method) => {
      const { url } = await serveDictSite();
      const tab = await browser.openTab(url);
      const session = await tab.context().newCDPSession(tab);
      await session.send("Storage.overrideQuotaForOrigin", { origin: url, quotaSize: 500_000 });
      await openIn(tab);
      const refusal = await tab.evaluate(async (method) => {
        dict.set("early", 1);
        await dict.flush();
        const original = IDBObjectStore.prototype[method];
        IDBObjectStore.prototype[method] = function (...parameters) {
          IDBObjectStore.prototype[method] = original;
          const request = original.apply(this, parameters);
          for (const type of ["success", "error"]) {
            request.addEventListener(type, (event) => event.stopImmediatePropagation());
          }
          return request;
        };
        dict.set("large", Array.from({ length: 100_000 }, Math.random));
        return failure(dict.flush());
      }, method);
      expect(refusal).toMatch(/^QuotaExceededError/);
    },
  );

  test("6 MB into localStorage rejects flush, and earlier data still opens", async () => {
    const { tab } = await openWrittenTab("webStorage");
    const refusal = await tab.evaluate(() => {
      dict.set("large", "x".repeat(6_000_000));
      return failure(dict.flush());
    });
    expect(refusal).toMatch(/^QuotaExceededError/);
    expect(await reopenIn(tab, "webStorage")).toEqual({ early: 1 });
  });

  test("8 MB of writes to a small state fit in localStorage, since history is dropped", async () => {
    const { tab } = await openWrittenTab("webStorage");
    await tab.evaluate(async () => {
      while (advance(dict, "ledger", 200_000) < 40) await dict.flush();
      await dict.flush();
    });
    expect(await reopenIn(tab, "webStorage")).toEqual({
      early: 1,
      ledger: ledgerAfter(40, 200_000),
    });
  });

  test("a connection that was closed underneath is opened again", async () => {
    const { tab } = await openWrittenTab();
    await tab.evaluate(() => {
      const { transaction } = IDBDatabase.prototype;
      IDBDatabase.prototype.transaction = function (...parameters) {
        IDBDatabase.prototype.transaction = transaction;
        this.close();
        return transaction.apply(this, parameters);
      };
      dict.set("late", 2);
      return dict.flush();
    });
    expect(await reopenIn(tab)).toEqual({ early: 1, late: 2 });
  });

  test("a deleted database is reported, and memory can be carried into a new one", async () => {
    const { url, tab } = await openWrittenTab();
    const other = await browser.openTab(url);
    await other.evaluate(() =>
      new Promise((onsuccess) =>
        Object.assign(indexedDB.deleteDatabase("daybook"), { onsuccess }),
      ).then(() => {}),
    );
    await expect.poll(() => tab.evaluate(() => errors)).toContain("DictDataError");
    const refusal = await tab.evaluate(() => (dict.set("late", 2), failure(dict.flush())));
    expect(refusal).toContain("was removed while it was open");
    expect(await openIn(other)).toEqual({});

    await tab.evaluate(async () => {
      const rescued = dict.export();
      await failure(dict.close());
      await openHere("indexedDbStorage");
      dict.import(rescued);
    });
    await expect.poll(() => stateIn(other)).toEqual({ early: 1, late: 2 });
  });

  test("another tab's upgrade is not blocked, and flush then says what happened", async () => {
    const { url, tab } = await openWrittenTab();
    const other = await browser.openTab(url);
    await other.evaluate(() =>
      new Promise((onsuccess) => Object.assign(indexedDB.open("daybook", 2), { onsuccess })).then(
        () => {},
      ),
    );
    const refusal = await tab.evaluate(() => (dict.set("late", 2), failure(dict.flush())));
    expect(refusal).toContain('Cannot open the IndexedDB database "daybook": VersionError');
  });

  test("an open that waits behind a blocked deletion rejects, and works once that is over", async () => {
    const { url } = await serveDictSite();
    const tab = await browser.openTab(url);
    const outcomes = await tab.evaluate(async () => {
      const event = (request, name) =>
        new Promise((resolve) => request.addEventListener(name, resolve));
      const stubborn = (await event(indexedDB.open("daybook"), "success")).target.result;
      await event(indexedDB.deleteDatabase("daybook"), "blocked");
      const { setTimeout } = globalThis;
      globalThis.setTimeout = (callback, _, ...rest) => setTimeout(callback, 0, ...rest);
      const blocked = await failure(openHere("indexedDbStorage"));
      globalThis.setTimeout = setTimeout;
      stubborn.close();
      return [blocked, await failure(openHere("indexedDbStorage"))];
    });
    expect(outcomes).toEqual([expect.stringContaining("blocked by another tab"), "none"]);
  });

  test("where storage is forbidden, opening rejects and does not fall back to memory", async () => {
    const { url } = await serveDictSite();
    const tab = await browser.openTab(url);
    const script = await (await fetch(`${url}/page.js`)).text();
    const headers = { "content-security-policy": "sandbox allow-scripts" };
    await tab.route("**/sandboxed", (route) =>
      route.fulfill({ headers, contentType: "text/html; charset=utf-8", body: "" }),
    );
    await tab.goto(`${url}/sandboxed`);
    await tab.addScriptTag({ content: script, type: "module" });
    await tab.waitForFunction(() => globalThis.openHere);
    const refusals = await tab.evaluate(() =>
      Promise.all([failure(globalThis.openDict("test")), failure(openHere("webStorage"))]),
    );
    expect(refusals).toEqual([
      expect.stringContaining('Cannot open the IndexedDB database "daybook": SecurityError'),
      expect.stringContaining("Cannot use localStorage"),
    ]);
  });
});
