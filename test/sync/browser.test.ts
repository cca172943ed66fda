import { memoryStorage } from "daybook";
import { createServer } from "daybook/server";
import { expect, it, onTestFinished } from "vitest";
import { builds } from "../released/builds.mjs";
import { servePage } from "../support/chromium.mjs";
import { describeWith } from "../support/requirements.mjs";
import { shareBrowser } from "../support/shared-browser.mjs";

const source = `
  import * as daybook from "daybook";
  import * as apps from "./test/support/reports-app.mjs";
  Object.assign(globalThis, { daybook, apps });
`;

/** Over HTTP/1.1, where a browser has six connections to a host. It counts the requests that wait. */
async function startSite(server = createServer({ storage: memoryStorage() })) {
  onTestFinished(() => server.close());
  const waiting = new Set();
  async function fallback(request) {
    if (request.url.endsWith("/own")) return new Response(String(waiting.size));
    const { wait } = request.method === "POST" ? await request.clone().json() : {};
    if (wait) waiting.add(request);
    request.signal.addEventListener("abort", () => waiting.delete(request));
    return server.fetch(request).finally(() => waiting.delete(request));
  }
  return { ...(await servePage({ source, fallback })), server, waiting };
}

describeWith("chromium", "in Chromium", () => {
  const { openTab } = shareBrowser();

  it.each([
    ["today's server, on one connection", builds.today, 1],
    ["a server that has no watch, on two", builds["465c936"], 2],
  ])("50 live dicts over 10 tabs follow %s", async (_name, build, connections) => {
    const site = await startSite(build.createServer({ storage: memoryStorage() }));
    const tabs = [];
    for (let index = 0; index < 10; index++) {
      tabs.push(await openTab(site.url));
      await tabs[index].evaluate(async (first) => {
        const { openDict, httpSync } = globalThis.daybook;
        const open = (offset) =>
          openDict(`dict ${first + offset}`, { sync: httpSync({ url: "/" }) });
        globalThis.dicts = await Promise.all([0, 1, 2, 3, 4].map(open));
        await Promise.all(globalThis.dicts.map((dict) => dict.sync()));
      }, index * 5);
    }
    // The page's own request is answered while the polls are still waiting.
    const askOwn = () => tabs[9].evaluate(() => fetch("/own").then((reply) => reply.json()));
    await expect.poll(askOwn).toBe(connections);

    const { openDict, httpSync } = builds.today;
    async function writeEverywhere(value, count) {
      for (let index = 0; index < count; index++) {
        const sync = httpSync({ url: site.url, live: false });
        const dict = await openDict(`dict ${49 - index}`, { storage: memoryStorage(), sync });
        dict.set("news", value);
        await dict.sync();
        await dict.close();
      }
      const read = (tab) => tab.evaluate(() => globalThis.dicts.map((dict) => dict.getOr("news")));
      await expect
        .poll(async () => (await Promise.all(tabs.map(read))).flat())
        .toEqual(Array(count).fill(value));
    }
    await writeEverywhere("first", 50);
    // The oldest tab held the connection.
    await tabs.shift().close();
    await writeEverywhere("second", 45);
  });

  it.each(["synced", "local"])(
    "an old tab and a new one lose nothing of a %s dict",
    async (kind) => {
      const site = await startSite();
      async function openApp(version) {
        const tab = await openTab(site.url);
        await tab.evaluate(
          async ([version, isSynced]) => {
            const { daybook, apps } = globalThis;
            const sync = isSynced ? daybook.httpSync({ url: "/" }) : undefined;
            globalThis.dict = await daybook.openDict("reports", { ...apps[version], sync });
            globalThis.codes = [];
            globalThis.dict.on("error", ({ code }) => globalThis.codes.push(code));
          },
          [version, kind === "synced"],
        );
        return tab;
      }
      const old = await openApp("first");
      await old.evaluate(() => {
        const { dict } = globalThis;
        // A migration waits for a round trip in which no old app writes, so ever longer pauses come.
        (function write(turn) {
          dict.push("reports", { id: `old ${dict.get("reports").length}`, title: "Old", tags: [] });
          dict.increment("visits");
          const isPausing = turn % 50 === 0 && globalThis.codes.length === 0;
          globalThis.timer = setTimeout(write, isPausing ? 4 * turn : 10, turn + 1);
        })(1);
      });
      const current = await openApp("third");
      await current.evaluate(() => globalThis.dict.increment("visits", 1000));
      await expect.poll(() => old.evaluate(() => globalThis.codes)).toEqual(["outdated"]);
      const count = await old.evaluate(async () => {
        await new Promise((resolve) => setTimeout(resolve, 200));
        clearTimeout(globalThis.timer);
        return globalThis.dict.get("reports").length;
      });

      const summarize = () => {
        const { dict } = globalThis;
        const names = Object.values(dict.get("reports")).map(({ name }) => name);
        return [
          names.length,
          [...new Set(names)],
          dict.get("visits"),
          dict.status.pending,
          dict.conflicts,
        ];
      };
      const expected = [count, ["Old"], count + 1000, 0, []];
      await expect.poll(() => current.evaluate(summarize)).toEqual(expected);
      expect(await (await openApp("third")).evaluate(summarize)).toEqual(expected);
    },
  );
});
