import { createContext, runInContext } from "node:vm";
import { expect, test } from "vitest";
import { bundleForBrowser, launchProfile, openTab, servePage } from "../support/chromium.mjs";
import { describeWith } from "../support/requirements.mjs";

const logOnce = `
  import { getLogger, withContext } from "daybook";
  withContext({ id: 7 }, () => getLogger("edge").info("hello"));
`;

test("logs where there is no window, process, location or timer", async () => {
  const calls = [];
  const context = createContext({ console: { info: (...given) => calls.push(given) } });
  runInContext(await bundleForBrowser(logOnce, { format: "iife" }), context);
  expect(calls).toEqual([["[info | edge]: hello", { id: 7 }]]);
});

describeWith("chromium", "in Chromium", () => {
  /** A page, and a function that resolves with the next calls on its console. */
  async function openPage(options) {
    const { url } = await servePage(options);
    const page = await openTab(await launchProfile(), url);
    const messages = [];
    page.on("console", (message) => message.args().length > 0 && messages.push(message));
    async function printed(count) {
      await expect.poll(() => messages.length).toBe(count);
      const describe = async (message) => [
        message.type(),
        ...(await Promise.all(message.args().map((each) => each.jsonValue()))),
      ];
      return Promise.all(messages.splice(0).map(describe));
    }
    return { page, printed };
  }

  test("the console gets the matching method, inspectable objects and the call site", async () => {
    const source = `
      import * as daybook from "daybook";
      globalThis.daybook = daybook;
      globalThis.checkout = function checkout() { daybook.getLogger("app").info("paid"); };
    `;
    const { page, printed } = await openPage({ source });
    await page.evaluate(() => {
      globalThis.daybook.configure({ level: "trace" });
      const log = globalThis.daybook.getLogger("app");
      const cart = { items: [1] };
      log.trace("a");
      log.notice("b", { cart, value: new Set([2]) });
      cart.items.push(2);
      log.warn("100%c sure", { id: 7 });
      log.critical("d", new DOMException("late", "TimeoutError"));
    });
    expect(await printed(4)).toEqual([
      ["debug", "[trace | app]: a"],
      ["info", "[notice | app]: b", { cart: { items: [1] } }, [2]],
      ["warning", "%s", "[warn | app]: 100%c sure", { id: 7 }],
      ["error", "[critical | app]: d", { type: "TimeoutError", message: "late" }],
    ]);

    await page.evaluate(() => {
      globalThis.daybook.configure({ format: "{hostname} {topic}: {msg}" });
      globalThis.checkout();
    });
    expect(await printed(1)).toEqual([
      ["info", expect.stringMatching(/^127\.0\.0\.1 checkout\[page\.js:\d+\]: paid$/)],
    ]);
  });

  test("a frame's errors and the page's own objects are logged within bounds", async () => {
    const { page } = await openPage();
    const lines = await page.evaluate(() => {
      const { configure, getLogger, jsonFormatter, memoryHandler } = globalThis.daybook;
      const memory = memoryHandler({ formatter: jsonFormatter() });
      configure({ handlers: [memory] });
      const frame = document.body.appendChild(document.createElement("iframe")).contentWindow;
      getLogger().error(new frame.RangeError("far"), { body: document.body });
      getLogger().error("late", new frame.DOMException("late", "TimeoutError"));
      getLogger().info("everything", { window, after: 1 });
      return memory.lines;
    });
    expect(lines.map((line) => JSON.parse(line))).toMatchObject([
      { error: { type: "RangeError", message: "far" }, tags: { body: "[object HTMLBodyElement]" } },
      { error: { type: "TimeoutError", message: "late" } },
      { tags: { after: 1 } },
    ]);
    expect(lines[2].length).toBeLessThan(400_000);
  });

  test("an element is named, without what a framework has hung on it", async () => {
    const { page } = await openPage();
    const tags = await page.evaluate(() => {
      const { configure, getLogger, memoryHandler } = globalThis.daybook;
      const memory = memoryHandler();
      configure({ handlers: [memory] });
      const link = document.createElement("a");
      Object.assign(link, { id: "pay", href: "https://shop.test/pay?key=1", __state: { pin: 1 } });
      getLogger().info("clicked", { link });
      return memory.records[0].tags;
    });
    expect(tags).toEqual({ link: "[object HTMLAnchorElement #pay https://shop.test/pay]" });
  });

  test("DAYBOOK_LEVEL in localStorage sets levels, and a worker logs without it", async () => {
    const worker = await bundleForBrowser(logOnce);
    const { page, printed } = await openPage({
      fallback: () => new Response(worker, { headers: { "content-type": "text/javascript" } }),
    });
    await page.evaluate(() => localStorage.setItem("DAYBOOK_LEVEL", "warn,app.db=debug"));
    await page.reload();
    await page.evaluate(() => {
      globalThis.daybook.getLogger("app").info("hidden");
      globalThis.daybook.getLogger("app.db").debug("shown");
      new Worker("/worker.js", { type: "module" });
    });
    expect(await printed(2)).toEqual([
      ["debug", "[debug | app.db]: shown"],
      ["info", "[info | edge]: hello", { id: 7 }],
    ]);
  });
});
