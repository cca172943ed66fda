import { expect, test } from "vitest";
import { describeWith } from "../support/requirements.mjs";
import { overflowOf, shareInspector, startInspected } from "./setup.mjs";

const at = (minute) => `2026-03-01T12:${minute}:00.000Z`;
const numbered = (from, count) =>
  Array.from({ length: count }, (_, index) => ({ message: `record ${from + index}` }));
const samples = [
  { message: "started", level: "debug", timestamp: at("00"), tags: { app: "api" } },
  { message: "slow at ?page=2", level: "warn", timestamp: at("20"), tags: { app: "shop" } },
  { message: "failed", level: "critical", timestamp: at("20"), tags: { app: "shop" } },
  { message: "saved", timestamp: at("40"), tags: { app: "api" } },
];

describeWith("chromium", "records in the inspector", () => {
  const inspect = shareInspector();

  async function inspectRecords(records, fragment = "#records", options = { records: {} }) {
    const host = await startInspected(options);
    await host.collect(records);
    const inspector = await inspect(host, fragment);
    const messages = (...all) =>
      inspector.texts(".records .grow").toEqual(all.map((one) => expect.stringMatching(`^${one}`)));
    const total = (text) => inspector.texts(".total").toEqual([text]);
    return { ...inspector, host, messages, total };
  }

  test("searches by level, text, app and time, which Reload and Back keep", async () => {
    const { host, page, messages, texts, press } = await inspectRecords(samples);
    await messages("saved", "failed", "slow", "started");
    await texts(".swatch").toEqual(["1 error", "1 warn", "1 info", "1 debug"]);
    await page.getByLabel("Filter records").pressSequentially('"page=2"');
    await messages("slow");
    await page.goBack();
    await messages("saved", "failed", "slow", "started");

    await page.getByRole("combobox", { name: "Order" }).selectOption("Oldest first");
    await page.getByLabel("Lowest level").selectOption("info and up");
    await page.getByLabel("Filter records").fill("-failed");
    await messages("slow", "saved");
    await texts(".swatch").toEqual(["0 error", "1 warn", "1 info", "0 debug"]);
    await page.getByLabel("Levels over time").focus();
    await press("ArrowLeft", "ArrowLeft", "Enter");
    await messages("slow");
    await page.getByRole("option", { name: "slow" }).click();
    await page.reload();
    await messages("slow");
    await texts(".message").toEqual(["slow at ?page=2"]);
    await page.goBack();
    await page.goBack();
    await messages("slow", "saved");

    await page.getByRole("combobox", { name: "App" }).selectOption("api");
    await messages("saved");
    await host.collect([{ message: "just now", timestamp: new Date(), tags: { app: "api" } }]);
    await page.getByRole("combobox", { name: "Time" }).selectOption("Last hour");
    await messages("just now");
    await page.getByRole("combobox", { name: "Time" }).selectOption("Custom range");
    await page.getByLabel("From", { exact: true }).fill("2026-02-01T00:00");
    await messages("saved", "just now");
    await page.getByLabel("To", { exact: true }).fill("2026-01-01T00:00");
    await texts(".records-view .empty").toEqual(["The range must end after it starts."]);
  });

  test("counts all that are kept after a restart, and pages to each end", async () => {
    const { host, page, list, rows, chosen, press, total } = await inspectRecords([], "#");
    for (let from = 0; from < 2400; from += 400) await host.collect(numbered(from, 400));
    await host.replace();
    await page.getByRole("link", { name: "Records" }).click();
    await total("2,400 records");
    async function scrollUntil(top, message) {
      const scroll = async () => {
        await list("Records").evaluate((element, to) => (element.scrollTop = to), top);
        return list("Records").locator(".grow").allTextContents();
      };
      await expect.poll(scroll).toContain(message);
    }
    await scrollUntil(1e6, "record 0");
    expect(await list("Records").locator(".row").last().getAttribute("aria-setsize")).toBe("2000");
    await page.getByRole("option", { name: /record 3$/ }).click();
    await press("ArrowUp");
    await chosen("Records").toEqual([expect.stringMatching(/record 4$/)]);
    await page.reload();
    await chosen("Records").toEqual([expect.stringMatching(/record 4$/)]);
    await rows("Records").toContainEqual(expect.stringMatching(/record 9$/));
    await page.getByRole("button", { name: "Back to the top" }).click();
    await rows("Records").toContainEqual(expect.stringMatching(/record 2399$/));
  });

  test("follows new records, but leaves those that are being read in place", async () => {
    const { host, page, texts, total } = await inspectRecords([], "#records", {});
    await texts(".records-view .empty").toEqual([expect.stringMatching(/^No records since 20/)]);
    await texts(".holdings").toEqual([expect.stringMatching(/keeps no records.* since 20/)]);
    await host.collect(numbered(0, 300));
    await texts(".records .row:first-child .grow").toEqual(["record 299"]);

    const row = page.getByRole("option", { name: "record 290" });
    await row.click();
    const place = await row.boundingBox();
    await host.collect(numbered(300, 50));
    await total("350 records");
    await texts(".records .grow").toContain("record 300");
    expect(await row.boundingBox()).toEqual(place);
    await texts(".message").toEqual(["record 290"]);
  });

  test("a search shows that it runs, is aborted by Cancel or a new filter, and waits out a 429", async () => {
    const { host, page, messages, texts, total } = await inspectRecords(
      samples,
      "#records&live=off",
    );
    await total("4 records");
    const aborted = [];
    page.on("requestfailed", (request) => aborted.push(request.postDataJSON().text));
    const held = [];
    let release;
    const released = new Promise((resolve) => (release = resolve));
    let refusals = 1;
    host.intercept = async (request, forward) => {
      if (!/search|count/.test(request.url)) return forward();
      held.push(request);
      await released;
      const isRefused = held.indexOf(request) >= 4 && refusals-- > 0;
      return isRefused
        ? Response.json({}, { status: 429, headers: { "retry-after": "0.01" } })
        : forward();
    };
    await page.getByLabel("Filter records").fill("slow");
    await expect.poll(() => held.length).toBe(2);
    await total("Searching… 0 records so far");
    await page.getByLabel("Filter records").fill("saved");
    await expect.poll(() => held.length).toBe(4);
    await page.getByRole("button", { name: "Cancel" }).click();
    await total("Cancelled. 0 records so far");
    await expect.poll(() => aborted).toEqual(["slow", "slow", "saved", "saved"]);
    release();
    await page.getByRole("button", { name: "Continue" }).click();
    await messages("saved");
    await total("1 record");
    await texts(".records:focus .grow").toEqual(["saved"]);
    expect(held).toHaveLength(7);
  });

  test("shows all of an opened record, and filters by any of its tags", async () => {
    const long = "long ".repeat(900);
    const error = {
      type: "TypeError",
      message: "No disk",
      stack: "save@app.js:1:2",
      cause: { type: "Error", message: "Full" },
    };
    const clicked = { name: "Ada", level: "gold", "http.route": "/a=b", "my key": 'say "hi"' };
    const breadcrumbs = [
      { time: 1, category: "fetch", message: "POST /pay 500", requestId: "r 1" },
    ];
    const { page, messages, texts, press } = await inspectRecords([
      { message: "charging", tags: { requestId: "r 1", status: 500 } },
      { message: "failed", level: "error", error, tags: { ...clicked, long, breadcrumbs } },
    ]);
    await page.getByRole("option", { name: "failed" }).click();
    await texts(".record-details pre").toEqual([
      "failed",
      "TypeError: No disk",
      "save@app.js:1:2",
      "Error: Full",
    ]);
    await texts(".record-details dd").toContain(long);
    for (const name of Object.values(clicked)) {
      await page.getByRole("button", { name, exact: true }).click();
      await messages("failed");
      await page.goBack();
      await messages("failed", "charging");
    }
    await page.getByRole("link", { name: "Records of POST /pay 500" }).click();
    await messages("charging status=500$");
    await page.getByRole("option", { name: "charging" }).click();
    await texts(".record-details .links a").toEqual([
      "This request's records",
      "This page load's or process's records",
      "Records around it",
    ]);
    await page.goBack();
    await page.goBack();
    await page.getByRole("button", { name: "Close the record" }).focus();
    await press("Escape");
    await texts(".records:focus [aria-selected=true] .grow").toEqual([
      expect.stringMatching(/^failed/),
    ]);
    await press("Enter");
    await page.getByRole("link", { name: "Its group of errors" }).click();
    await texts(".group-details h2").toEqual(["TypeError: No disk"]);
  });

  test("has a chart that can be read on a phone, whatever date a stray record has", async () => {
    const strays = ["2001-06-15T12:00Z", "2099-06-15T12:00Z"].map((time) => ({
      message: "stray",
      timestamp: new Date(time),
    }));
    const { page, messages, texts } = await inspectRecords([...samples, ...strays]);
    await page.setViewportSize({ width: 390, height: 700 });
    await texts(".strays button").toEqual([
      expect.stringMatching(/^1 record before this chart, dated 2001-06/),
      expect.stringMatching(/^1 record after this chart, dated 2099-06/),
    ]);
    await texts(".peak").toEqual(["2"]);
    await texts(".axis :visible").toContainEqual(expect.stringMatching(/^\d\d:\d\d$/));
    await page.getByRole("button", { name: "before this chart" }).click();
    await messages("stray");
    await texts(".records:focus .grow").toEqual(["stray"]);
    expect(await overflowOf(page, "html, .filters, .chart, .records-view .totals")).toEqual([]);

    await page.getByRole("button", { name: "Show every time" }).click();
    await texts(".peak").toEqual(["2"]);
    const { x, y, width } = await page.getByLabel("Levels over time").boundingBox();
    await page.mouse.move(x + width - 2, y + 5);
    await page.mouse.down();
    await page.mouse.move(x + width / 4, y + 5);
    await page.mouse.up();
    await messages("saved", "failed", "slow");
  });

  test("shows markup and control characters as text", async () => {
    const markup = "<img src=x><b>bold</b>";
    const error = { type: markup, message: markup, stack: markup };
    const tags = { [markup]: markup, app: markup, breadcrumbs: [{ message: markup, time: {} }] };
    const { page, list, texts } = await inspectRecords([
      { message: `${markup}\n\u001b[2J`, name: markup, level: "<b>", tags, error },
    ]);
    await list("Records").getByRole("option").click();
    await texts(".message").toEqual([`${markup}\n\\u001b[2J`]);
    await texts(".level").toEqual(["<b>", "<b>"]);
    await texts("dt").toContain(markup);
    expect(await page.locator("img, b").count()).toBe(0);
  });
});
