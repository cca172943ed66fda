// A page that is left, comes back, or shares its database with a tab that holds it.
import { expect, test } from "vitest";
import { findProgram } from "../../scripts/programs.mjs";
import { launchProfile, openTab, servePage } from "../support/chromium.mjs";
import { startEndpoint } from "../support/endpoint.mjs";
import { describeWith } from "../support/requirements.mjs";
import { shareBrowser } from "../support/shared-browser.mjs";

const allowAll = { "access-control-allow-origin": "*", "access-control-allow-headers": "*" };
const startOpenEndpoint = () => startEndpoint(() => [200, allowAll, "{}"]);

describeWith("chromium", "a page's life", () => {
  const browser = shareBrowser();

  test.each([
    [100, false],
    [20, true],
    [100, true],
  ])("%i OTLP records arrive from a page that is left, with gzip: %s", async (count, gzip) => {
    const endpoint = await startOpenEndpoint();
    const tab = await browser.openTab((await servePage()).url);
    await tab.evaluate(
      ({ url, count, gzip }) => {
        const { configure, getLogger, otlpHandler } = globalThis.daybook;
        configure({ handlers: [otlpHandler({ url, serviceName: "shop", gzip })] });
        addEventListener("pagehide", () => {
          for (let number = 0; number < count; number++) getLogger("app").info(`${number}`);
        });
      },
      { url: endpoint.url, count, gzip },
    );
    await tab.goto("about:blank");
    const arrived = () =>
      endpoint.requests
        .flatMap(({ json }) => json?.resourceLogs[0].scopeLogs ?? [])
        .flatMap(({ logRecords }) => logRecords.map(({ body }) => body.stringValue));
    await expect.poll(() => new Set(arrived()).size).toBe(count);
  });

  test("while another tab holds a transaction open, records go from memory", async () => {
    const endpoint = await startOpenEndpoint();
    const { url } = await servePage();
    const [tab, holder] = [await browser.openTab(url), await browser.openTab(url)];
    await tab.evaluate((url) => {
      const { configure, flush, getLogger, indexedDbStorage, webhookHandler } = globalThis.daybook;
      configure({ handlers: [webhookHandler({ url, outbox: indexedDbStorage() })] });
      globalThis.reports = [];
      getLogger().on("error", ({ message }) => globalThis.reports.push(message));
      globalThis.send = (message) => (getLogger("app").info(message), flush());
      return globalThis.send("before");
    }, endpoint.url);
    await holder.evaluate(async () => {
      const [{ name }] = await indexedDB.databases();
      const opening = indexedDB.open(name);
      await new Promise((resolve) => (opening.onsuccess = resolve));
      const store = opening.result.transaction("logs", "readwrite").objectStore("logs");
      const keepBusy = () => (store.count(0).onsuccess = keepBusy);
      keepBusy();
      await new Promise((resolve) => (store.count(0).onsuccess = resolve));
    });
    await tab.evaluate(() => globalThis.send("held"));
    expect(endpoint.requests.map(({ json }) => json?.message)).toContain("held");
    const reports = await tab.evaluate(() => globalThis.reports);
    expect(reports).toEqual([expect.stringMatching(/did not answer/)]);
  });
});

// The headless shell has no such cache.
describeWith("desktopChromium", "a page that is left", () => {
  test.each(["indexedDbStorage", "webStorage"])(
    "stays in the back/forward cache while the next page writes to its %s",
    async (driver) => {
      const { url } = await servePage({
        source: `
          import * as daybook from "daybook";
          globalThis.opened = daybook.openDict("notes", { storage: daybook.${driver}() });
          addEventListener("pageshow", ({ persisted }) => (globalThis.wasCached = persisted));`,
      });
      const context = await launchProfile(undefined, {
        executablePath: findProgram("desktopChromium"),
        ignoreDefaultArgs: ["--disable-back-forward-cache"],
      });
      const tab = await openTab(context, `${url}/?first`);
      const write = (key) =>
        tab.evaluate(async (key) => {
          const dict = await globalThis.opened;
          dict.set(key, 1);
          await dict.flush();
        }, key);
      await write("first");
      await tab.goto(`${url}/?second`);
      await write("second");
      // Playwright does not follow a page out of the cache, so the browser is asked directly.
      const session = await context.newCDPSession(tab);
      const read = async (expression) => {
        const reply = await session.send("Runtime.evaluate", {
          expression,
          awaitPromise: true,
          returnByValue: true,
        });
        return reply.result.value;
      };
      await read("history.back()");
      await expect
        .poll(() => read("opened.then((dict) => [location.search, wasCached, dict.get([])])"))
        .toEqual(["?first", true, { first: 1, second: 1 }]);
    },
  );
});
