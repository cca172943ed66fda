import { getNamespace } from "@daybook/core";
import { expect, onTestFinished } from "vitest";
import { shareBrowser } from "../support/shared-browser.mjs";
import { startSyncServer } from "../support/sync.mjs";

/** A server with the inspector, whose `collect` posts records as a client would. */
export async function startInspected(options = {}) {
  const logger = getNamespace(["inspected"]).getLogger("server");
  logger.propagate = false;
  const host = await startSyncServer({ inspector: true, logger, ...options });
  let sent = 0;
  host.collect = async (records, headers) => {
    const complete = records.map((record) => ({
      id: `session-${String(sent++).padStart(8, "0")}`,
      timestamp: "2026-03-01T12:00:00.000Z",
      level: "info",
      name: "app",
      ...record,
    }));
    const { status } = await host.post("/logs", { version: 1, records: complete }, headers);
    expect(status).toBe(200);
  };
  /** Makes writes to a dict on a new device, and resolves with it once they are on the server. */
  host.write = async (write, options) => {
    const dict = await host.open(options);
    await dict.sync();
    write(dict);
    await dict.sync();
    return dict;
  };
  return host;
}

/** Opens the inspector in one shared Chromium. A page's error or breach of policy fails its test. */
export function shareInspector() {
  const browser = shareBrowser();
  return async (host, fragment = "") => {
    const page = await browser.openTab(`${host.url}/inspector/icon.svg`);
    const problems = [];
    page.on("pageerror", (error) => problems.push(error.stack));
    page.on("console", (message) => {
      const isProblem = message.type() === "error" && !/^Failed to load/.test(message.text());
      if (isProblem) problems.push(message.text());
    });
    onTestFinished(() => expect(problems).toEqual([]));
    await page.goto(`${host.url}/inspector/${fragment}`);

    const list = (name) => page.locator(`.list[aria-label="${name}"]`);
    const texts = (locator) => expect.poll(() => locator.allTextContents());
    return {
      page,
      list,
      /** Each of these is an expectation that waits. */
      rows: (name) => texts(list(name).locator(".row")),
      chosen: (name) => texts(list(name).locator("[aria-selected=true]")),
      texts: (selector) => texts(page.locator(selector)),
      async press(...keys) {
        for (const key of keys) await page.keyboard.press(key);
      },
    };
  };
}

/** The classes of the matching elements whose content is wider than they are. */
export function overflowOf(page, selector) {
  return page
    .locator(selector)
    .evaluateAll((all) =>
      all.filter((one) => one.scrollWidth > one.clientWidth).map((one) => one.className),
    );
}
