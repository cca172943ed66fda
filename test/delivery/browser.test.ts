import { describe, expect, onTestFinished, test } from "vitest";
import { bundleForBrowser, launchProfile, openTab, servePage } from "../support/chromium.mjs";
import { startEndpoint } from "../support/endpoint.mjs";
import { describeWith } from "../support/requirements.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { shareBrowser } from "../support/shared-browser.mjs";

const numbers = (from, to) => Array.from({ length: to - from }, (_, at) => `${from + at}`);

/** Like Slack, it lets any origin read its replies, and refuses a preflight. */
const startSlack = (status = () => 200) =>
  startEndpoint((request, number) =>
    request.method === "OPTIONS"
      ? 400
      : [status(request, number), { "access-control-allow-origin": "*" }],
  );

/** A page with `log` and one handler, given as source text. */
const serveApp = (handler, { setUp = "", ...options } = {}) =>
  servePage({
    ...options,
    source: `
      import * as daybook from "daybook";
      const { indexedDbStorage, slackHandler, webhookHandler } = daybook;
      const plainText = { "content-type": "text/plain" };
      daybook.configure({ handlers: [${handler}] });
      daybook.captureErrors();
      Object.assign(globalThis, { daybook, log: daybook.getLogger("app") });
      ${setUp}`,
  });

/** Each tab signs its requests with its own fragment. */
const webhookTo = ({ url }, options = "") =>
  `webhookHandler({ url: "${url}", headers: plainText, data: { tab: location.hash }, ${options} })`;
/** With this much jitter, a backoff outlasts the test. */
const stretchWaits = "Math.random = () => 1e4;";
const withOutbox = "outbox: indexedDbStorage(),";

const logAndFlush = (page, messages) =>
  page.evaluate((texts) => {
    for (const text of texts) globalThis.log.info(text);
    return globalThis.daybook.flush();
  }, messages);

describeWith("chromium", "delivery from a browser", () => {
  const browser = shareBrowser();

  describe("an outbox", () => {
    test("logged offline and closed, it is sent in order by one of two tabs after a restart", async () => {
      const [endpoint, profile] = [await startSlack(), scratchFolder()];
      const { url } = await serveApp(webhookTo(endpoint, withOutbox));
      const before = await launchProfile(profile);
      const tab = await openTab(before, url);
      await before.setOffline(true);
      await logAndFlush(tab, numbers(0, 30));
      await before.close();
      expect(endpoint.requests).toEqual([]);

      // No reply comes until both tabs are open and have had their chance to send.
      const answer = endpoint.answer;
      let open;
      const opened = new Promise((resolve) => (open = resolve));
      endpoint.answer = (request) => opened.then(() => answer(request));
      const after = await launchProfile(profile);
      const tabs = await Promise.all(["#a", "#b"].map((name) => openTab(after, url + name)));
      await logAndFlush(tabs[1], ["30"]);
      open();
      await expect.poll(endpoint.messages).toEqual(numbers(0, 31));
      expect(new Set(endpoint.accepted().map(({ tab }) => tab)).size).toBe(1);
    });

    test("another tab takes over from a sender that is closed", async () => {
      let stalled = true;
      const endpoint = await startSlack(({ json }) =>
        stalled && json.message === "2" ? 503 : 200,
      );
      const { url } = await serveApp(webhookTo(endpoint, withOutbox));
      const sender = await browser.openTab(`${url}#a`);
      await logAndFlush(sender, numbers(0, 4));
      await expect.poll(() => endpoint.requests.at(-1)?.status).toBe(503);
      await browser.openTab(`${url}#b`);
      await sender.close();
      stalled = false;
      await expect
        .poll(() => endpoint.accepted().at(-1))
        .toMatchObject({ message: "3", tab: "#b" });
      expect([...new Set(endpoint.messages())]).toEqual(numbers(0, 4));
    });

    test("coming back online ends a long backoff", async () => {
      const endpoint = await startSlack();
      const { url } = await serveApp(webhookTo(endpoint, withOutbox), { setUp: stretchWaits });
      const tab = await browser.openTab(url);
      const context = tab.context();
      onTestFinished(() => context.setOffline(false));
      await context.setOffline(true);
      await logAndFlush(tab, ["a", "b"]);
      await context.setOffline(false);
      await expect.poll(endpoint.messages).toEqual(["a", "b"]);
    });

    test("a record logged just before a reload arrives", async () => {
      let status = 503;
      const endpoint = await startSlack(() => status);
      const { url } = await serveApp(webhookTo(endpoint, withOutbox));
      const tab = await browser.openTab(url);
      await logAndFlush(tab, ["0"]);
      for (const message of numbers(1, 4)) {
        const loaded = tab.waitForEvent("load");
        await tab.evaluate((text) => {
          globalThis.log.info(text);
          location.reload();
        }, message);
        await loaded;
        await tab.evaluate(() => globalThis.daybook.flush());
      }
      status = 200;
      await tab.reload();
      await expect.poll(() => [...new Set(endpoint.messages())]).toEqual(numbers(0, 4));
    });
  });

  describe("a queue of 200 KB", () => {
    const messages = numbers(0, 200).map((number) => number.padEnd(1000));

    /** Leaves a page whose handler has been told to wait, and gives what arrived meanwhile. */
    async function leave(options) {
      const headers = { "access-control-allow-origin": "*", "access-control-expose-headers": "*" };
      const endpoint = await startEndpoint((_, number) =>
        number === 1 ? [503, { ...headers, "retry-after": "600" }] : [200, headers],
      );
      const handler = webhookTo(endpoint, `batch: true, flushTimeout: 1, ${options}`);
      const { url } = await serveApp(handler);
      const tab = await browser.openTab(url);
      const refused = tab.waitForEvent("requestfinished");
      await logAndFlush(tab, messages).catch(() => {});
      await refused;
      await tab.goto("about:blank");
      await expect.poll(() => endpoint.messages().length).toBeGreaterThan(0);
      return { endpoint, comeBack: () => tab.goto(url) };
    }

    test("is sent up to the keepalive budget when the page is left, and the rest on the next visit", async () => {
      const { endpoint, comeBack } = await leave(withOutbox);
      expect(endpoint.requests[1].bytes.length).toBeLessThan(65_536);
      expect(endpoint.messages()).toEqual(messages.slice(0, endpoint.messages().length));
      await comeBack();
      await expect.poll(() => [...new Set(endpoint.messages())]).toEqual(messages);
    });

    test("is tried at once when the page is hidden, whatever the backoff", async () => {
      const endpoint = await startSlack((_, number) => (number === 1 ? 503 : 200));
      const handler = webhookTo(endpoint, `batch: true, ${withOutbox}`);
      const { url } = await serveApp(handler, { setUp: stretchWaits });
      const tab = await browser.openTab(url);
      await logAndFlush(tab, messages);
      await expect.poll(() => endpoint.requests.length).toBeGreaterThan(0);
      // A headless page that stays open is never hidden, so it is only told that it is.
      await tab.evaluate(() => document.dispatchEvent(new Event("visibilitychange")));
      await expect.poll(endpoint.messages).toEqual(messages);
      expect(Math.max(...endpoint.requests.map(({ bytes }) => bytes.length))).toBeLessThan(65_536);
    });

    test("without an outbox, spends the whole budget", async () => {
      const { endpoint } = await leave("");
      await expect.poll(() => endpoint.messages().length).toBeGreaterThan(40);
      expect(new Set(endpoint.messages())).toEqual(
        new Set(messages.slice(0, endpoint.messages().length)),
      );
    });
  });

  describe("errors", () => {
    test("an error reaches Slack with no preflight, and without the page's token", async () => {
      const slack = await startSlack();
      const { url } = await serveApp(`slackHandler({ url: "${slack.url}" })`, {
        setUp: `log.info("opened " + location.href);
        setTimeout(function pay() {
          const config = { headers: { Authorization: "Basic s3cret" } };
          throw Object.assign(new Error("<!channel> a & b"), { config });
        });`,
      });
      await browser.openTab(`${url}/?code=s3cret#s3cret`);
      await expect.poll(() => slack.messages().length).toBe(1);
      expect(slack.requests.map(({ method }) => method)).toEqual(["POST"]);
      const [text] = slack.messages();
      for (const part of ["&lt;!channel&gt; a &amp; b", "at pay (", `page: ${url}/\n`, "opened "]) {
        expect(text).toContain(part);
      }
      expect(text).not.toContain("s3cret");
    });

    test("a plain webhook to Slack's host needs no preflight either", async () => {
      const slack = await startSlack();
      const { url } = await serveApp(`webhookHandler({
      url: "https://hooks.slack.com/services/T/B/key",
      fetch: (_url, init) => fetch("${slack.url}", init),
      keyMap: { text: "message" },
    })`);
      await logAndFlush(await browser.openTab(url), ["<!here>"]);
      expect(slack.requests).toMatchObject([{ method: "POST", text: '{"text":"&lt;!here&gt;"}' }]);
    });

    test("whatever a page or its worker throws is logged once, and still shown", async () => {
      const endpoint = await startSlack();
      const faults = `
      setTimeout(() => { throw new RangeError("thrown"); });
      setTimeout(() => { throw "text"; });
      setTimeout(() => Promise.reject(new Error("rejected")));
      setTimeout(() => Promise.reject({ status: 500, message: "object" }));`;
      const worker = await bundleForBrowser(`
      import { captureErrors, configure, getLogger, indexedDbStorage, webhookHandler } from "daybook";
      const plainText = { "content-type": "text/plain" };
      configure({ handlers: [${webhookTo(endpoint, withOutbox)}] });
      captureErrors(getLogger("worker"));
      ${faults}`);
      const { url } = await serveApp(webhookTo(endpoint), {
        setUp: `daybook.captureErrors(); new Worker("/worker.js", { type: "module" }); ${faults}`,
        fallback: () => new Response(worker, { headers: { "content-type": "text/javascript" } }),
      });
      const tab = await browser.openTab(`${url}/worker.js`);
      const shown = [];
      tab.on("pageerror", ({ message }) => shown.push(message));
      await tab.goto(url);
      const from = (logger) =>
        endpoint
          .accepted()
          .filter(({ name }) => name === logger)
          .map(({ message, tags }) => `${tags.uncaught}: ${message}`)
          .sort();
      const expected = ["error: text", "error: thrown", "rejection: object", "rejection: rejected"];
      await expect.poll(() => from("worker")).toEqual(expected);
      // A worker's exceptions go on to its page, as bare messages.
      const passedOn = ["error: Uncaught RangeError: thrown", "error: Uncaught text"];
      await expect.poll(() => from("uncaught")).toEqual([...passedOn, ...expected]);
      expect(shown).toEqual(expect.arrayContaining(["thrown", "rejected"]));
    });

    test.each([400, 410, 503])(
      "a %i causes no loop in an app that logs its console and its requests",
      async (status) => {
        const endpoint = await startSlack(() => status);
        const { url } = await serveApp(
          webhookTo({ url: `${endpoint.url}/s3cret` }, "maxBackoff: 5"),
          {
            setUp: `
          const printed = (globalThis.printed = []);
          console.error = (...parts) => {
            printed.push(parts.map((part) => part?.stack ?? part).join(" "));
            log.error(printed.at(-1));
          };
          const plainFetch = fetch;
          globalThis.fetch = async (url, init) => {
            const response = await plainFetch(url, init);
            if (!response.ok) log.error("POST " + url + " gave " + response.status);
            return response;
          };
          log.error("first");`,
          },
        );
        const tab = await browser.openTab(url);
        await expect.poll(() => endpoint.requests.length).toBeGreaterThan(status === 400 ? 0 : 9);
        if (status !== 400) endpoint.answer = () => [200, { "access-control-allow-origin": "*" }];
        // Each flush would wait for one more record of a loop.
        for (let round = 0; round < 5; round++) await logAndFlush(tab, []);
        const settled = endpoint.requests.filter(
          (request) => status === 400 || request.status === 200,
        );
        expect(settled.map(({ json }) => json.message.slice(0, 5))).toEqual(["first", "POST "]);
        const printed = await tab.evaluate(() => globalThis.printed);
        expect(printed).toEqual([expect.stringContaining(`HTTP ${status}`)]);
        expect(printed[0]).not.toContain("s3cret");
      },
    );
  });
});
