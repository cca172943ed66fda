import { expect, test } from "vitest";
import { describeWith } from "../support/requirements.mjs";
import { shareInspector, startInspected } from "./setup.mjs";

const at = (minute) => `2026-03-01T12:${minute}:00.000Z`;
const numbered = (from, count) =>
  Array.from({ length: count }, (_, index) => ({ message: `record ${from + index}` }));

describeWith("chromium", "records in the inspector", () => {
  const inspect = shareInspector();

  async function inspectSamples() {
    const host = await startInspected();
    const error = {
      type: "TypeError",
      message: "No disk",
      stack: "save@app.js:1:2",
      cause: { type: "Error", message: "Full" },
    };
    await host.collect([
      { message: "started", level: "debug", timestamp: at("00") },
      { message: "slow", level: "warn", timestamp: at("20"), tags: { route: "/a b" } },
      { message: "failed", level: "critical", timestamp: at("20"), error },
      { message: "saved", timestamp: at("40"), tags: { route: "/a b" } },
    ]);
    const inspector = await inspect(host, "#records");
    const messages = (...all) =>
      inspector.texts(".records .grow").toEqual(all.map((one) => expect.stringMatching(`^${one}`)));
    await messages("started", "slow", "failed", "saved");
    return { ...inspector, messages };
  }

  test("filters by level, text and a clicked field, and the chart follows", async () => {
    const { page, messages, texts, press } = await inspectSamples();
    await texts(".swatch").toEqual(["1 error", "1 warn", "1 info", "1 debug"]);
    await page.getByLabel("Lowest level").selectOption("warn and up");
    await messages("slow", "failed");
    await texts(".swatch").toEqual(["1 error", "1 warn", "0 info", "0 debug"]);
    await page.getByLabel("Lowest level").selectOption("All levels");

    await page.getByLabel("Filter records").fill("no DISK");
    await messages("failed");
    await page.getByRole("option", { name: "failed" }).click();
    await texts(".record-details pre").toEqual([
      "failed",
      "TypeError: No disk\nsave@app.js:1:2",
      "Error: Full",
    ]);
    await page.getByLabel("Filter records").fill("");

    await page.getByRole("option", { name: "slow" }).click();
    await page.getByRole("button", { name: "/a b" }).click();
    await messages("slow", "saved");
    await texts(".records-view .foot").toEqual(["2 of 4 records"]);
    await press("Escape");
    expect(await page.locator(".record-details").isVisible()).toBe(false);
  });

  test("narrows to a bar of the chart, by keyboard and by pointer", async () => {
    const { page, messages, press } = await inspectSamples();
    await page.getByLabel("Levels over time").focus();
    await press("ArrowLeft", "ArrowLeft", "Enter");
    await messages("slow", "failed");
    await page.getByTitle("Show every time").click();
    await messages("started", "slow", "failed", "saved");
    await page.locator(".column").last().click();
    await messages("saved");
  });

  test("follows new records, except while the user has scrolled away", async () => {
    const host = await startInspected();
    const { page, list, rows, texts } = await inspect(host, "#records");
    await texts(".records-view .empty").toEqual([expect.stringContaining("No records yet")]);
    await host.collect(numbered(0, 100));
    await rows("Records").toContainEqual(expect.stringContaining("record 99"));

    await list("Records").evaluate((element) => (element.scrollTop = 0));
    await page.getByRole("button", { name: "Live", pressed: false }).waitFor();
    await host.collect(numbered(100, 100));
    await texts(".records-view .foot").toEqual(["200 records"]);
    await texts(".records .row:first-child .grow").toEqual(["record 0"]);

    await page.getByRole("button", { name: "Live" }).click();
    await texts(".records .row:last-child .grow").toEqual(["record 199"]);
    await page.getByRole("link", { name: "Dicts" }).click();
    await host.collect(numbered(200, 100));
    await page.getByRole("link", { name: "Records" }).click();
    await texts(".records .row:last-child .grow").toEqual(["record 299"]);
  });

  test("shows markup and control characters as text", async () => {
    const markup = "<img src=x><b>bold</b>";
    const host = await startInspected();
    const error = { type: markup, message: markup, stack: markup };
    const tags = { [markup]: markup };
    await host.collect([
      { message: `${markup}\n\u001b[2J`, name: markup, level: "<b>", tags, error },
    ]);
    const { page, list, texts } = await inspect(host, "#records");
    await list("Records").getByRole("option").click();
    await texts(".message").toEqual([`${markup}\n\\u001b[2J`]);
    await texts(".level").toEqual(["<b>", "<b>"]);
    await texts("dt").toContain(markup);
    expect(await page.locator("img, b").count()).toBe(0);
  });
});
