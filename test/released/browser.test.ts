// One origin in Chromium, on which a released page is followed by today's, or is open beside it.
import { expect, it, onTestFinished } from "vitest";
import { releasedEntry, releases } from "../../scripts/released.mjs";
import { bundleForBrowser } from "../support/chromium.mjs";
import { listenWithFetch } from "../support/http.mjs";
import { describeWith } from "../support/requirements.mjs";
import { shareBrowser } from "../support/shared-browser.mjs";
import { builds } from "./builds.mjs";

const bundle = (entry) =>
  bundleForBrowser(
    `import * as daybook from ${JSON.stringify(entry)}; globalThis.daybook = daybook;`,
  );

/** Serves each build's page, today's server below /sync, and a webhook at /hook. */
async function startSite(release) {
  const scripts = {
    released: await bundle(releasedEntry("index", "web", release)),
    today: await bundle("daybook"),
  };
  const server = builds.today.createServer({ storage: builds.today.memoryStorage() });
  onTestFinished(() => server.close());
  const site = { isUp: true, posts: [] };
  const { url } = await listenWithFetch(async (request) => {
    const [, name, file] = new URL(request.url).pathname.split("/");
    if (name in scripts) {
      const [type, body] = file
        ? ["javascript", scripts[name]]
        : ["html", '<script type="module" src="page.js"></script>'];
      return new Response(body, { headers: { "content-type": `text/${type}; charset=utf-8` } });
    }
    if (!site.isUp) return new Response("Down", { status: 503 });
    if (name !== "hook") return server.fetch(request);
    site.posts.push(await request.text());
    return new Response("ok");
  });
  async function readServer() {
    const { openDict, httpSync, memoryStorage } = builds.today;
    const sync = httpSync({ url: `${url}/sync`, live: false });
    const dict = await openDict("board", { storage: memoryStorage(), sync, ...site.appOptions });
    await dict.sync();
    await dict.close();
    return JSON.parse(dict.export()).state;
  }
  return Object.assign(site, { url, readServer });
}

describeWith("chromium", "in Chromium", () => {
  const { openTab } = shareBrowser();

  const drivers = ["indexedDbStorage", "webStorage"];

  it.each(releases.flatMap((release) => drivers.map((driver) => [release, driver])))(
    "opens the dict, the pending writes, the outbox and the records that %s left in %s",
    async (release, driver) => {
      const site = await startSite(release);
      const start = async (driver) => {
        const { daybook } = globalThis;
        const storage = daybook[driver]();
        const saved = daybook.storageHandler(storage);
        const hook = daybook.webhookHandler({ url: "/hook", outbox: storage, flushTimeout: 500 });
        daybook.configure({ handlers: [saved, hook] });
        const local = await daybook.openDict("local", { storage });
        const board = await daybook.openDict("board", {
          storage,
          sync: daybook.httpSync({ url: "/sync" }),
        });
        Object.assign(globalThis, { saved, local, board });
      };
      const page = await openTab(`${site.url}/released/`);
      await page.evaluate(start, driver);
      await page.evaluate(async () => {
        const { local, board } = globalThis;
        local.set("due", new Date(5));
        await local.compact();
        local.set("labels", new Set(["a"]));
        board.set("tasks", ["confirmed"]);
        await Promise.all([local.flush(), board.sync()]);
      });
      site.isUp = false;
      await page.evaluate(async () => {
        const { daybook, board } = globalThis;
        board.push("tasks", "pending");
        daybook.getLogger("app").error("left behind");
        await Promise.allSettled([board.flush(), daybook.flush()]);
      });

      await page.goto(`${site.url}/today/`);
      await page.evaluate(start, driver);
      const found = await page.evaluate(async () => {
        const { local, board, saved } = globalThis;
        const messages = (await saved.read()).map(({ message }) => message);
        return [
          local.get("due"),
          [...local.get("labels")],
          board.get("tasks"),
          board.status.pending,
          messages,
        ];
      });
      expect(found).toEqual([new Date(5), ["a"], ["confirmed", "pending"], 1, ["left behind"]]);
      site.isUp = true;
      await expect.poll(site.readServer).toEqual({ tasks: ["confirmed", "pending"] });
      await expect.poll(() => site.posts).toEqual([expect.stringContaining("left behind")]);
    },
  );

  it.each(releases)(
    "keeps a tab of %s in step with a new one, which outlasts it",
    async (release) => {
      const site = await startSite(release);
      const tabs = [await openTab(`${site.url}/released/`), await openTab(`${site.url}/today/`)];
      for (const tab of tabs) {
        await tab.evaluate(async () => {
          const { openDict, httpSync } = globalThis.daybook;
          globalThis.board = await openDict("board", {
            initial: { count: 0 },
            sync: httpSync({ url: "/sync" }),
          });
        });
      }
      const count = (tab) => tab.evaluate(() => globalThis.board.get("count"));
      const addTwenty = (tab) =>
        tab.evaluate(async () => {
          for (let round = 0; round < 20; round++) {
            globalThis.board.increment("count");
            await globalThis.board.flush();
          }
        });
      await Promise.all(tabs.map(addTwenty));
      await expect.poll(() => Promise.all(tabs.map(count))).toEqual([40, 40]);
      await tabs[0].close();
      await addTwenty(tabs[1]);
      await expect.poll(site.readServer).toEqual({ count: 60 });
    },
  );
});
