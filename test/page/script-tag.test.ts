/* global Daybook */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../../scripts/project.mjs";
import { describeWith } from "../support/requirements.mjs";
import { readSamples } from "../support/samples.mjs";
import { shareBrowser } from "../support/shared-browser.mjs";
import { startSite } from "./site.mjs";

describeWith("chromium", "the manual's page with no bundler", () => {
  const browser = shareBrowser();
  const { code } = readSamples("docs/browser-errors.md").find(
    ({ language }) => language === "html",
  );
  const readScript = () => readFileSync(join(root, "dist/daybook.min.js"), "utf8");

  /** Daybook's file arrives only when the page, having run `script`, asks for /ready. */
  async function openPage(script) {
    let release;
    const released = new Promise((resolve) => (release = resolve));
    const site = await startSite({
      files: {
        "/": `<!doctype html><link rel="icon" href="data:,">${code}<script>
          setTimeout(() => fetch("/ready"), 100);
          ${script}</script>`,
        "/ready": () => (release(Date.now()), ""),
        "/daybook.min.js": () => released.then(readScript),
      },
    });
    return { ...site, page: await browser.openTab(site.url), releasedAt: await released };
  }

  test("logs the errors from before the file loaded, once each and at their own times", async () => {
    const { page, records, releasedAt } = await openPage(
      'Promise.reject(new Error("rejected early")); throw new Error("thrown early");',
    );
    await page.addScriptTag({ content: 'Daybook.captureErrors(); throw new Error("late");' });
    await expect
      .poll(() => records.map(({ message }) => message))
      .toEqual(["thrown early", "rejected early", "late"]);
    expect(Date.parse(records[0].timestamp)).toBeLessThan(releasedAt);
    expect(records[0].error.stack).toMatch(/at http:\S+:\d+:\d+/);
  });

  test("keeps no more than 100 of them", async () => {
    const { page, records } = await openPage("for (let n = 0; n < 500; n++) reportError(n);");
    await page.evaluate(() => Daybook.getLogger().error("last"));
    await expect.poll(() => records.at(-1)?.message).toBe("last");
    expect(records).toHaveLength(101);
  });

  test("gets all of the package from one file, a dict that lasts included", async () => {
    const { page, requested } = await openPage("");
    await page.evaluate(async () => {
      const dict = await Daybook.openDict("notes");
      dict.set("seen", new Set([new Date(0)]));
      await dict.close();
    });
    expect(requested.sort()).toEqual(["/", "/daybook.min.js", "/ready"]);

    await page.reload();
    const read = async () => [...(await Daybook.openDict("notes")).get("seen")];
    expect(await page.evaluate(read)).toEqual([new Date(0)]);
    const names = await page.evaluate(() => Object.keys(Daybook).sort());
    expect(names).toEqual(Object.keys(await import("daybook")).sort());
  });
});
