import { expect, test } from "vitest";
import { openTestDict } from "../support/dicts.mjs";
import { describeWith } from "../support/requirements.mjs";
import { shareInspector, startInspected } from "./setup.mjs";

const containing = (...texts) => texts.map((text) => expect.stringContaining(text));

describeWith("chromium", "a dict in the inspector", () => {
  const inspect = shareInspector();

  async function inspectBoard(fragment = "#dict=test") {
    const authorize = (request) => request.headers.get("authorization") ?? true;
    const validate = ({ operations }) => operations[0].path[0] !== "owner" || "Not yours.";
    const host = await startInspected({ authorize, rules: { validate } });
    const first = await host.write(
      (dict) => {
        dict.set("tasks", [{ title: "write", done: false }]);
        dict.set("views", 0);
      },
      { token: "first" },
    );
    const second = await host.write(
      (dict) => {
        dict.set(["tasks", 0], { title: "write", done: true });
        dict.increment("views", 5);
      },
      { token: "second" },
    );
    return { host, first, second, ...(await inspect(host, fragment)) };
  }

  test("follows writes live, and holds still in the past", async () => {
    const { first, page, rows, texts } = await inspectBoard();
    await rows("State").toEqual(["tasks: [{2 keys}]", "views: 5"]);
    first.increment("views", 1);
    await first.sync();
    await rows("State").toContain("views: 6");

    await page.getByRole("slider", { name: "Position" }).fill("2");
    await rows("State").toContain("views: 0");
    first.delete("views");
    await first.sync();
    await texts(".place").toEqual(["2 of 6"]);
    await rows("State").toContain("views: 0");
    await expect.poll(() => page.url()).toMatch(/#dict=test&at=2$/);

    await page.getByRole("button", { name: "Live" }).click();
    await rows("State").toEqual(["tasks: [{2 keys}]"]);
  });

  test("says what an entry changed, when and by whom, and opens the tree there", async () => {
    const { second, page, texts } = await inspectBoard("#dict=test&at=3");
    await texts(".difference > *").toEqual(["tasks[0].done", "false", "true"]);
    await texts(".tree .changed").toEqual(['0: {title: "write", done: true}']);
    const [heading, user, time] = await page.locator(".summary > *").allTextContents();
    expect([heading, user]).toEqual(["Entry 3", "by second"]);
    expect(new Date(time)).toEqual((await second.history())[2].timestamp);
  });

  test("marks skipped and rejected entries, and filters the history", async () => {
    const { first, second, page, rows, texts } = await inspectBoard("#dict=test&at=1");
    second.delete("views");
    await second.sync();
    first.increment("views", 1);
    first.set("owner", "me");
    await first.sync().catch(() => {});
    await texts(".badge").toEqual(["skipped", "rejected"]);
    await page.getByRole("option", { name: "rejected" }).click();
    await texts(".entry-details .problem").toEqual(["Rejected: Not yours."]);

    await page.getByLabel("Filter by user").fill("SECOND views");
    await rows("History").toEqual(containing("increment views 5", "delete views"));
    await page.getByLabel("Filter by user").fill("");
    await page.getByRole("treeitem", { name: "tasks" }).click();
    await page.getByRole("button", { name: "History" }).click();
    await rows("History").toEqual(containing("firstset tasks [", "secondset tasks[0] {"));
  });

  test("works by keyboard alone", async () => {
    const { page, rows, chosen, texts, press } = await inspectBoard("");
    const tabTo = async (label) => {
      const focused = () => page.evaluate(() => document.activeElement.ariaLabel);
      for (let tabs = 0; tabs < 20 && (await focused()) !== label; tabs++) await press("Tab");
      expect(await focused()).toBe(label);
    };
    await rows("Dicts").toEqual(["test"]);
    await tabTo("Dicts");
    await press("ArrowDown", "Enter");
    await texts(".place").toEqual(["4 of 4"]);

    await tabTo("Position in the history");
    await press("Home");
    await texts(".entry-details").toEqual(["Before the first entry."]);
    await press("ArrowRight", "]");
    await texts(".place").toEqual(["2 of 4"]);
    await press("l");
    await texts(".place").toEqual(["4 of 4"]);

    await tabTo("State");
    await press("ArrowDown", "ArrowRight", "ArrowRight", "Enter", "ArrowDown");
    await chosen("State").toEqual(['title: "write"']);
    await texts(".value-details code").toEqual(["tasks[0].title"]);
    await press("ArrowLeft", "ArrowLeft");
    await chosen("State").toEqual(['0: {title: "write", done: true}']);

    await press("/", "D", "o", "n", "e", "Enter");
    await chosen("State").toEqual(["done: true"]);
    await press("ArrowDown", "h");
    await rows("History").toHaveLength(2);
    await press("Home");
    await chosen("State").toEqual(["done: false"]);
  });

  test("shows markup and control characters as text", async () => {
    const markup = "<img src=x><b>bold</b>";
    const host = await startInspected({ authorize: () => markup });
    await host.write((dict) => dict.set(markup, `${markup}\n\u202eabc`), { name: markup });
    const { page, rows, texts } = await inspect(host);
    await page.getByRole("option", { name: markup }).click();
    await page.getByRole("treeitem").click();
    await rows("State").toEqual([`"${markup}": "${markup}\\n\\u202eabc"`]);
    await texts("h2, .who").toEqual([markup, markup]);
    await texts(".value-details pre").toEqual([`${markup}\n\\u202eabc`]);
    expect(await page.locator("img, b").count()).toBe(0);
  });

  test("starts a compacted dict at its snapshot, however many pages that takes", async () => {
    const host = await startInspected();
    const dict = await openTestDict({ storage: host.storage });
    dict.set("text", "x".repeat(2_500_000));
    dict.set("count", 1);
    await dict.compact();
    dict.increment("count", 1);
    await dict.flush();
    const { rows, texts, press } = await inspect(host, "#dict=test");
    await rows("State").toEqual([`text: "${"x".repeat(160)}…"`, "count: 2"]);
    await press("[", "[");
    await texts(".entry-details").toEqual(["The history up to entry 2 was compacted away."]);
    await rows("State").toContain("count: 1");
  });

  test("reports an outage, and starts again when the dict was replaced meanwhile", async () => {
    const { host, rows, texts } = await inspectBoard();
    await rows("State").toContain("views: 5");
    const other = await startInspected();
    await other.write((dict) => dict.set("fresh", true));
    const forward = host.intercept;
    host.intercept = () => new Response("<h1>Bad gateway</h1>", { status: 502 });
    await host.replace({ storage: other.storage });
    await texts(".status").toEqual(["The server answered 502."]);
    host.intercept = forward;
    await rows("State").toEqual(["fresh: true"]);
    await texts(".status").toEqual(["Connected"]);
  });

  test("reaches each of 100,000 entries and keys with a screenful of elements", async () => {
    const host = await startInspected();
    const dict = await openTestDict({ storage: host.storage });
    for (let index = 1; index <= 100_000; index++) dict.set(`key${index}`, index);
    await dict.flush();
    const { page, list, rows, chosen, texts, press } = await inspect(host, "#dict=test");
    await texts(".place").toEqual(["100,000 of 100,000"]);
    await chosen("History").toEqual(containing("set key100000 100000"));
    await list("State").focus();
    await press("End");
    await chosen("State").toEqual(["key100000: 100000"]);

    await page.getByRole("slider", { name: "Position" }).fill("61234");
    await texts(".tree .row:last-child").toEqual(["key61234: 61234"]);
    await page.getByLabel("Filter by user").fill("key99999");
    await rows("History").toEqual(containing("set key99999 99999"));
    expect(await page.locator("*").count()).toBeLessThan(1000);
  });

  test("reaches the end of an array that is taller than a browser can scroll", async () => {
    const host = await startInspected();
    const dict = await openTestDict({ storage: host.storage });
    dict.set("bits", [...new Array(1_500_000).fill(0), 1]);
    await dict.flush();
    const { page, list, rows } = await inspect(host, "#dict=test");
    await page.getByRole("treeitem").click();
    await list("State").evaluate((element) => (element.scrollTop = element.scrollHeight));
    await rows("State").toContain("1500000: 1");
    const last = await list("State").locator(".row").last().boundingBox();
    const frame = await list("State").boundingBox();
    expect(Math.abs(last.y + last.height - frame.y - frame.height)).toBeLessThan(6);
  });

  test("fits a narrow screen, one view at a time, in light and dark", async () => {
    const { host, page, list, rows, press } = await inspectBoard("");
    await host.collect([{ message: "long ".repeat(200), tags: { ["k".repeat(99)]: 1 } }]);
    await page.setViewportSize({ width: 320, height: 640 });
    const overflowing = () =>
      page.$$eval("button, input, select, a, .list", (all) =>
        all.filter((one) => one.getBoundingClientRect().right > 320).map((one) => one.outerHTML),
      );
    await page.getByRole("option", { name: "test" }).click();
    await rows("State").toContain("views: 5");
    expect(await list("Dicts").isVisible()).toBe(false);
    expect(await overflowing()).toEqual([]);
    await press("ArrowDown");
    await page.getByRole("treeitem", { selected: true }).waitFor();

    await page.getByRole("link", { name: "Records" }).click();
    await page.getByRole("option", { name: "long" }).click();
    expect(await overflowing()).toEqual([]);

    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    expect(await background()).toBe("rgb(255, 255, 255)");
    await page.emulateMedia({ colorScheme: "dark" });
    expect(await background()).toBe("rgb(20, 22, 27)");
  });
});
