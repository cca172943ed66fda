/* global daybook, log */
import { expect, test } from "vitest";
import { bundleForBrowser } from "../support/chromium.mjs";
import { describeWith } from "../support/requirements.mjs";
import { shareBrowser } from "../support/shared-browser.mjs";
import { startSite } from "./site.mjs";

describeWith("chromium", "a page's uncaught errors", () => {
  const browser = shareBrowser();

  /** Runs `script` as the page's own, and waits for `count` records. */
  async function capture(script, count, { options = "{}", files } = {}) {
    const site = await startSite({ files });
    const page = await browser.openTab(site.url);
    await page.addScriptTag({ content: `daybook.captureErrors(log, ${options}); ${script}` });
    await expect.poll(() => site.records.length).toBeGreaterThanOrEqual(count);
    const lines = site.records.map(({ level, message }) => `${level}: ${message}`);
    return { ...site, page, lines };
  }

  test("carry the release, the browser, and one visitor id across visits", async () => {
    const script = 'daybook.setTags({ release: "2.4.1" }); throw new Error("first");';
    const { page, records } = await capture(script, 1);
    await page.reload();
    await page.evaluate(() => (log.error("second"), daybook.flush()));
    const visitor = await page.evaluate(() => localStorage.getItem("daybook-visitor"));
    expect(visitor).toMatch(/^\w{21}$/);
    expect(records.map(({ tags }) => tags)).toMatchObject([
      { visitor, release: "2.4.1", userAgent: expect.stringContaining("Chrome/") },
      { visitor },
    ]);
  });

  test("have the reason of a promise library's own event", async () => {
    const script = `
      const own = Object.assign(new Error("itself"), { reason: "its field" });
      for (const detail of [{ promise: {}, reason: new Error("within") }, own, "text"]) {
        dispatchEvent(new CustomEvent("unhandledrejection", { detail }));
      }`;
    const { lines } = await capture(script, 3);
    expect(lines).toEqual(["error: within", "error: itself", "error: text"]);
  });

  test("store no id for an app that names its own visitor", async () => {
    const { page, records } = await capture('daybook.setTags({ visitor: "mine" }); throw 1;', 1);
    expect(records[0].tags.visitor).toBe("mine");
    expect(await page.evaluate(() => localStorage.length)).toBe(0);
  });

  test("are logged at debug if another origin's script threw them", async () => {
    const other = await startSite({ files: { "/widget.js": 'throw new Error("hidden")' } });
    const script = `document.head.append(Object.assign(document.createElement("script"), { src: "${other.url}/widget.js" }))`;
    expect((await capture(script, 1)).lines).toEqual(["debug: Script error."]);
    const options = '{ noiseLevel: "warn" }';
    expect((await capture(script, 1, { options })).lines).toEqual(["warn: Script error."]);
  });

  test("are logged at debug if they are ResizeObserver's notice", async () => {
    const script = `
      const box = document.body.appendChild(document.createElement("div"));
      new ResizeObserver(() => { box.style.height = "10px"; }).observe(box);`;
    const { lines } = await capture(script, 1);
    expect(lines).toEqual([expect.stringMatching(/^debug: ResizeObserver loop/)]);
  });

  test("are logged at debug if every frame is an extension's, in any engine's words", async () => {
    const own = "https://shop.example.com/app.js:1:2";
    const stacks = {
      chrome: "Error: x\n    at run (chrome-extension://abc/in.js:1:2)\n    at <anonymous>",
      firefox: "run@moz-extension://abc/in.js:1:2\n@moz-extension://abc/in.js:3:4\n",
      safari: "run@webkit-masked-url://hidden/:1:2\nforEach@[native code]",
      wrapped: `Error: x\n    at fetch (chrome-extension://abc/in.js:1:2)\n    at pay (${own})`,
      quoted: `Error: chrome-extension://abc/in.js:1:2\n    at ${own}`,
    };
    const script = `for (const [name, stack] of Object.entries(${JSON.stringify(stacks)})) {
      Promise.reject(Object.assign(new Error(name), { stack }));
    }`;
    expect((await capture(script, 5)).lines).toEqual([
      "debug: chrome",
      "debug: firefox",
      "debug: safari",
      "error: wrapped",
      "error: quoted",
    ]);
  });

  test("are left out by a text, a pattern or a function, but not by a rule that throws", async () => {
    const options = `{ ignore: [/quota/gi, "RangeError: too", (thrown) => thrown.reply.status === 401] }`;
    const script = `for (const thrown of [
      new Error("Quota is used up"), "over QUOTA", new RangeError("too far"),
      { reply: { status: 401 } }, new Error("too far"),
    ]) Promise.reject(thrown);`;
    expect((await capture(script, 1, { options })).lines).toEqual(["error: too far"]);
  });

  test("say what happened to which URL, when a host object was thrown", async () => {
    const script = `(async () => {
      const failureOf = (target) => new Promise((resolve) => (target.onerror = resolve));
      const xhr = new XMLHttpRequest();
      xhr.open("GET", "/stock");
      xhr.send();
      await new Promise((resolve) => (xhr.onload = resolve));
      for (const thrown of [
        await failureOf(Object.assign(new Image(), { src: "/logo.png?key=s3cret" })),
        await fetch("/orders?key=s3cret"),
        await failureOf(new WebSocket("/live")),
        xhr,
      ]) Promise.reject(thrown);
    })()`;
    const { records, url } = await capture(script, 4);
    expect(records.map(({ error, message }) => [error.type, message])).toEqual([
      ["Event", `error event on IMG ${url}/logo.png`],
      ["Response", `404 Not Found ${url}/orders`],
      ["Event", `error event on ${url.replace("http", "ws")}/live`],
      ["XMLHttpRequest", expect.stringContaining(`${url}/stock 404`)],
    ]);
    expect(JSON.stringify(records)).not.toContain("s3cret");
  });

  test("give an axios error's method, URL, status and the start of its reply", async () => {
    const source = `import axios from "axios";
      axios.post("/pay", { card: "s3cret" }, { headers: { Authorization: "Bearer s3cret" } });`;
    const files = {
      "/shop.js": await bundleForBrowser(source),
      "/pay": () => new Response(`Card declined${".".repeat(5000)}`, { status: 402 }),
    };
    const { records } = await capture('import("/shop.js")', 1, { files });
    expect(records[0].error).toMatchObject({
      type: "AxiosError",
      method: "POST",
      url: "/pay",
      status: 402,
      response: { data: expect.stringMatching(/^Card declined.{0,500}$/) },
    });
    expect(JSON.stringify(records)).not.toMatch(/s3cret|transitional/);
  });
});
