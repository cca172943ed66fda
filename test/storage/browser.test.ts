/* global storage, log, lock, failure, indexedDbStorage, webStorage, storageConformance */
/* global configure, getLogger, storageHandler */
import { describe, expect, test } from "vitest";
import { servePage } from "../support/chromium.mjs";
import { describeWith } from "../support/requirements.mjs";
import { shareBrowser } from "../support/shared-browser.mjs";

const source = `
  import * as daybook from "daybook";
  import { storageConformance } from "daybook/testing";
  Object.assign(globalThis, daybook, { storageConformance });
  globalThis.failure = (promise) => promise.then(() => "none", (error) => error.name + ": " + error.message);
`;

let browser;

/** A new origin, and a way to open tabs in which `storage` and its `log` are ready. */
async function startSite(driver, { webLocks = true } = {}) {
  const { url } = await servePage({
    source: webLocks ? source : `${source} delete Navigator.prototype.locks;`,
  });
  const prepare = (page) =>
    page.evaluate(async (driver) => {
      globalThis.storage = globalThis[driver]();
      globalThis.log = storage.open("log");
      await log.read(0);
    }, driver);
  const newTab = async () => {
    const page = await browser.openTab(url);
    await prepare(page);
    return page;
  };
  return { url, newTab, prepare };
}

const linesIn = (page) => page.evaluate(async () => (await log.read(0)).lines);
const wins = (page) => page.evaluate(async () => !!(globalThis.lock = await log.tryLock()));

describeWith("chromium", "storage in Chromium", () => {
  browser = shareBrowser();

  describe.each(["indexedDbStorage", "webStorage"])("%s", (driver) => {
    test("passes the conformance suite", async () => {
      const page = await (await startSite(driver)).newTab();
      const outcomes = await page.evaluate(async (driver) => {
        const create = () =>
          driver === "webStorage"
            ? (localStorage.clear(), webStorage(localStorage))
            : indexedDbStorage(crypto.randomUUID());
        const outcomes = [];
        for (const { name, run } of storageConformance(create)) {
          outcomes.push([name, await failure(run())]);
        }
        return outcomes;
      }, driver);
      expect(outcomes.length).toBeGreaterThan(20);
      expect(outcomes.filter(([, failure]) => failure !== "none")).toEqual([]);
    });

    test("three tabs that append at once lose nothing, and each line is where it was promised", async () => {
      const { newTab } = await startSite(driver);
      const tabs = [await newTab(), await newTab(), await newTab()];
      const write = (page, tab) =>
        page.evaluate(async (tab) => {
          const placed = [];
          for (let n = 0; n < 60; n++)
            placed.push([(await log.append([`${tab} ${n}`])).end, `${tab} ${n}`]);
          return placed;
        }, tab);
      const placed = (await Promise.all(tabs.map(write))).flat().sort(([a], [b]) => a - b);
      for (const tab of tabs) expect(await linesIn(tab)).toEqual(placed.map(([, line]) => line));
    });

    test("a watcher hears another tab", async () => {
      const { newTab } = await startSite(driver);
      const [reader, writer] = [await newTab(), await newTab()];
      await reader.evaluate(() => {
        log.watch(async () => (globalThis.seen = (await log.read(0)).lines));
      });
      await writer.evaluate(() => log.append(["a"]));
      await expect.poll(() => reader.evaluate(() => globalThis.seen)).toEqual(["a"]);
      await writer.evaluate(() => storage.remove("log"));
      await expect.poll(() => reader.evaluate(() => globalThis.seen)).toEqual([]);
    });

    test("a write made while the page unloads is saved", async () => {
      const { newTab, prepare } = await startSite(driver);
      const page = await newTab();
      await page.evaluate(() => log.append(["first"]));
      for (const line of ["a", "b", "c"]) {
        await page.evaluate((line) => addEventListener("pagehide", () => log.append([line])), line);
        await page.reload();
        await prepare(page);
      }
      expect(await linesIn(page)).toEqual(["first", "a", "b", "c"]);
    });

    test("storageHandler keeps the records of a page's last moments, once and in order", async () => {
      const { newTab, prepare } = await startSite(driver);
      const page = await newTab();
      await page.evaluate(async () => {
        const handler = storageHandler(storage);
        const logger = getLogger();
        configure({ handlers: [handler] });
        logger.info("flushed");
        await handler.flush();
        for (const text of ["a", "b", "c"]) addEventListener("pagehide", () => logger.info(text));
      });
      await page.reload();
      await prepare(page);
      const messages = async () =>
        (await storageHandler(storage).read()).map((record) => record.message);
      await expect.poll(() => page.evaluate(messages)).toEqual(["flushed", "a", "b", "c"]);
    });

    test.each([true, false])(
      "the lock passes on at a freeze and a close (Web Locks: %s)",
      async (webLocks) => {
        const { newTab } = await startSite(driver, { webLocks });
        const [first, second] = [await newTab(), await newTab()];
        expect(await wins(first)).toBe(true);
        // Without Web Locks a slow answer lets the younger win for a moment.
        await wins(second);
        await expect.poll(() => second.evaluate(() => lock?.signal.aborted ?? true)).toBe(true);

        await first.evaluate(() => document.dispatchEvent(new Event("freeze")));
        expect(await first.evaluate(() => lock.signal.aborted)).toBe(true);
        await expect.poll(() => wins(second)).toBe(true);
        await first.evaluate(() => document.dispatchEvent(new Event("resume")));
        await second.close();
        await expect.poll(() => wins(first)).toBe(true);
        expect(await first.evaluate(async () => (await log.append(["a"])).end)).toBe(1);
      },
    );
  });

  test("a full localStorage refuses a whole batch, and can still be compacted", async () => {
    const page = await (await startSite("webStorage")).newTab();
    const outcome = await page.evaluate(async () => {
      const { id } = await log.append(["a".repeat(2_000_000), "b"]);
      const refusal = await failure(log.append(Array(60).fill("x".repeat(100_000))));
      for (let size = 2 ** 22; size >= 1; size /= 2) {
        await failure((async () => localStorage.setItem(`f${size}`, "f".repeat(size)))());
      }
      await log.drop({ id, position: 1, text: "base".repeat(400_000) });
      const { text } = await log.readCheckpoint("base");
      return { refusal, lines: (await log.read(0)).lines, base: text.length };
    });
    expect(outcome).toEqual({
      refusal: expect.stringContaining("QuotaExceededError"),
      lines: ["b"],
      base: 1_600_000,
    });
  });

  describe("IndexedDB", () => {
    test("a parked batch that two tabs find is appended once", async () => {
      const { newTab } = await startSite("indexedDbStorage");
      const page = await newTab();
      const parked = await page.evaluate(async () => {
        await log.append(["a"]);
        log.park(["b"]);
        const items = Object.entries(localStorage);
        await log.read(0);
        // Another tab's copy of localStorage hears of the removal later.
        for (const [key, value] of items) localStorage.setItem(key, value);
        return items.length;
      });
      expect(parked).toBe(1);
      expect(await linesIn(page)).toEqual(["a", "b"]);
      expect(await page.evaluate(() => localStorage.length)).toBe(0);
    });

    test("removing a log removes its parked lines", async () => {
      const page = await (await startSite("indexedDbStorage")).newTab();
      await page.evaluate(() => (log.park(["private"]), storage.remove("log")));
      expect(await page.evaluate(() => localStorage.length)).toBe(0);
    });

    test("clearing the site's data wakes watchers, and refuses the old id", async () => {
      const { url, newTab } = await startSite("indexedDbStorage");
      const page = await newTab();
      const { id } = await page.evaluate(() => log.append(["a"]));
      await page.evaluate(() => void log.watch(() => (globalThis.woken = true)));
      const session = await page.context().newCDPSession(page);
      await session.send("Storage.clearDataForOrigin", { origin: url, storageTypes: "indexeddb" });
      await expect.poll(() => page.evaluate(() => globalThis.woken)).toBe(true);
      expect(await page.evaluate((id) => log.append(["b"], { id }), id)).toBeUndefined();
      await page.evaluate(() => log.append(["c"]));
      expect(await linesIn(page)).toEqual(["c"]);
    });
  });
});
