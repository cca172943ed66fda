// A blocked tab keeps its locks and its open requests, and runs no code.
import { expect, it, onTestFinished } from "vitest";
import { releasedEntry } from "../../scripts/released.mjs";
import { bundleForBrowser } from "../support/chromium.mjs";
import { describeWith } from "../support/requirements.mjs";
import { shareBrowser } from "../support/shared-browser.mjs";
import { startSyncServer } from "../support/sync.mjs";

/** Serves each build's page beside a sync server. `watched` has the names in the latest watch. */
async function startSite() {
  const host = await startSyncServer();
  host.intercept = async (request, forward) => {
    const [, build, file] = new URL(request.url).pathname.split("/");
    if (file === "watch")
      host.watched = (await request.clone().json()).dicts.map(({ name }) => name);
    if (request.method === "POST") return forward();
    const send = (type, body) =>
      new Response(body, { headers: { "content-type": `text/${type}; charset=utf-8` } });
    if (file !== "page.js") return send("html", '<script type="module" src="page.js"></script>');
    const entry = JSON.stringify(
      build === "today" ? "daybook" : releasedEntry("index", "web", build),
    );
    const source = `import * as daybook from ${entry}; globalThis.daybook = daybook;`;
    return send("javascript", await bundleForBrowser(source));
  };
  return host;
}

/** Each resolves once the tab is blocked, with a function that lets it go on. */
const blocks = {
  async "confirm()"(tab) {
    const shown = tab.waitForEvent("dialog");
    await tab.evaluate(() => void setTimeout(() => globalThis.confirm("Delete?")));
    const dialog = await shown;
    return () => dialog.dismiss();
  },
  async "a breakpoint"(tab) {
    const session = await tab.context().newCDPSession(tab);
    await session.send("Debugger.enable");
    const paused = new Promise((resolve) => session.once("Debugger.paused", resolve));
    await session.send("Runtime.evaluate", { expression: "setTimeout(() => { debugger; })" });
    await paused;
    return () => session.send("Debugger.resume");
  },
};

describeWith("chromium", "in Chromium", () => {
  const { openTab } = shareBrowser();

  async function openApp(site, build, name = "test") {
    const tab = await openTab(`${site.url}/${build}/`);
    await tab.evaluate(async (name) => {
      const { openDict, httpSync } = globalThis.daybook;
      const dict = await openDict(name, { sync: httpSync({ url: "/" }) });
      await dict.sync();
      globalThis.dict = dict;
    }, name);
    return tab;
  }
  const read = (tab) =>
    tab.evaluate(() => [globalThis.dict.getOr("news"), globalThis.dict.status.state]);
  async function publish(remote, news) {
    remote.set("news", news);
    await remote.sync();
  }
  const expectHeard = (tabs, news) =>
    expect.poll(() => Promise.all(tabs.map(read))).toEqual(tabs.map(() => [news, "synced"]));

  it("the others take over from a blocked tab", async () => {
    const site = await startSite();
    const remote = await site.open();
    const first = await openApp(site, "today");
    const others = [await openApp(site, "today"), await openApp(site, "today")];
    await publish(remote, 1);
    await expectHeard([first, ...others], 1);
    await expect.poll(() => site.watched).toEqual(["test"]);

    const unblock = await blocks["confirm()"](first);

    await publish(remote, 2);
    await expectHeard(others, 2);
    await publish(remote, 3);
    await expectHeard(others, 3);

    await unblock();
    await publish(remote, 4);
    await expectHeard([first, ...others], 4);
    await expect.poll(() => site.watched).toEqual(["test"]);
  });

  it("a tab takes over from a blocked one that led its copy on a third tab's poll", async () => {
    const site = await startSite();
    const remote = await site.open();
    await openApp(site, "today", "another");
    const [first, second] = [await openApp(site, "today"), await openApp(site, "today")];
    await expect.poll(() => site.watched).toEqual(["another", "test"]);
    onTestFinished(await blocks["a breakpoint"](first));
    await publish(remote, 1);
    await expectHeard([second], 1);
  });

  it("a tab pushes what the blocked one had saved", async () => {
    const site = await startSite();
    const remote = await site.open({ live: true });
    const [first, second] = [await openApp(site, "today"), await openApp(site, "today")];
    await first.route("**/push", () => {});
    await first.evaluate(() => (globalThis.dict.set("news", "saved"), globalThis.dict.flush()));
    onTestFinished(await blocks["confirm()"](first));
    await expectHeard([second], "saved");
    await expect.poll(() => remote.getOr("news")).toBe("saved");
  });

  it("a duplicated tab listens for itself, though its sessionStorage has the same log", async () => {
    const site = await startSite();
    const remote = await site.open();
    const open = async () => {
      const { openDict, httpSync, webStorage } = globalThis.daybook;
      const storage = webStorage(globalThis.sessionStorage);
      globalThis.dict = await openDict("test", { storage, sync: httpSync({ url: "/" }) });
      await globalThis.dict.sync();
    };
    const first = await openTab(`${site.url}/today/`);
    await publish(remote, 1);
    await first.evaluate(open);
    const opened = first.waitForEvent("popup");
    await first.evaluate(() => void globalThis.open(globalThis.location.href));
    const second = await opened;
    onTestFinished(() => second.close());
    await second.waitForLoadState();
    expect(await second.evaluate(() => globalThis.sessionStorage.length)).toBeGreaterThan(0);
    await second.evaluate(open);
    await expect.poll(() => site.watched).toEqual(["test", "test"]);
    await publish(remote, 2);
    await expectHeard([first, second], 2);
  });

  it.each([
    ["465c936", "today"],
    ["e7f4467", "today"],
    ["today", "465c936"],
    ["today", "e7f4467"],
  ])("beside a blocked tab of %s, one of %s goes on hearing", async (blocked, other) => {
    const site = await startSite();
    const remote = await site.open();
    const first = await openApp(site, blocked);
    await publish(remote, 1);
    await expectHeard([first], 1);
    const second = await openApp(site, other);
    onTestFinished(await blocks["confirm()"](first));
    await publish(remote, 2);
    await expectHeard([second], 2);
  });
});
