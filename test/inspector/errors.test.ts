import { describe, expect, test } from "vitest";
import { lettersOf, recorded, recordOf, thrown } from "../errors/setup.mjs";
import { describeWith } from "../support/requirements.mjs";
import { overflowOf, shareInspector, startInspected } from "./setup.mjs";

/** `admin` may do everything, `reader` may see errors, and `page` may only send them. */
function authorize(request, { action }) {
  const user = request.headers.get("authorization")?.replace("Bearer ", "");
  return (user === "admin" || action === { reader: "read-logs", page: "log" }[user]) && user;
}
const as = (user) => ({ authorization: `Bearer ${user}` });

/** Three visitors meet one fault, and later one visitor meets another. */
async function startWithErrors(options) {
  const sourceMaps = (path) => recorded.maps[`${path}.map`];
  const host = await startInspected({ sourceMaps, ...options });
  const send = (records) =>
    host.collect(
      records.map((record) => ({ level: "error", ...record })),
      as("page"),
    );
  await send([{ level: "info", message: "opened the cart" }]);
  await send([0, 1, 2].map((visit) => recordOf(recorded.visits[visit], "order", 7000 + visit)));
  const sentAt = Date.now();
  await expect.poll(() => Date.now()).toBeGreaterThan(sentAt);
  await send([thrown("<img src=x> is not for sale")]);
  const [{ id }] = (await host.post("/inspector/api/errors", {}, as("admin"))).groups;
  return { host, send, id };
}
const order = "Error: Order 7000 not found";
const forSale = "Error: <img src=x> is not for sale";

describe("the routes of errors", () => {
  test("show groups with read-logs, and change them only with manage-errors", async () => {
    const { host, id } = await startWithErrors({ authorize });
    const ask = (user, query) => host.post(`/inspector/api/${query}`, {}, as(user));
    for (const query of ["errors", `error?id=${id}`]) {
      expect(await ask("page", query)).toMatchObject({ status: 401 });
    }
    expect(await ask("reader", "errors")).toMatchObject({ status: 200, mayManage: false });
    expect(await ask("reader", `error?id=${id}&status=muted`)).toMatchObject({ status: 401 });
    expect(await ask("admin", `error?id=${id}&status=gone`)).toMatchObject({ status: 400 });
    expect(await ask("admin", "error?id=__proto__&status=muted")).toMatchObject({ status: 404 });
    expect((await ask("reader", "errors")).groups[0].status).toBe("open");
    await ask("admin", `error?id=${id}&status=muted`);
    expect((await ask("reader", "errors")).groups[0].status).toBe("muted");
  });
});

describeWith("chromium", "the Errors view", () => {
  const inspect = shareInspector();

  test("sorts and finds groups, and shows one's mapped stack and trail", async () => {
    const { host } = await startWithErrors();
    const { page, texts, press } = await inspect(host, "#errors");
    await texts(".group .title").toEqual([forSale, order]);
    await page.getByRole("combobox", { name: "Order" }).selectOption("Most events");
    await texts(".group .title").toEqual([order, forSale]);
    await page.getByLabel("Find errors").fill("CART.js");
    await texts(".group .numbers").toEqual([
      expect.stringMatching(/^(3 of )?3 events · 3 visitors/),
    ]);

    await page.locator(".group").click();
    await texts(".frames li:first-child").toEqual([
      "findOrder shop/cart.js:4:13throw new Error(`Order ${number} not found`);",
    ]);
    await page.getByRole("button", { name: "Event 1" }).click();
    await texts(".thrown").toEqual([order]);
    await texts(".trail li").toEqual([expect.stringContaining("opened the cart")]);
    await press("Escape");
    await texts(".group-details > :visible").toEqual(["Choose an error."]);
  });

  test("tells like groups apart, and finds them by message, release, scope and any tag", async () => {
    const host = await startInspected({ records: {} });
    const event = (message, at, tags) => ({
      ...thrown("Declined", { at, tags }),
      level: "error",
      message,
    });
    const shop = { app: "shop", environment: "production", release: "2.4.1" };
    await host.collect([
      event("payment failed", "pay", { ...shop, plan: "platinum" }),
      event("payment failed", "pay", shop),
      event("payment failed", "pay", { ...shop, environment: "staging", release: "2.5.0" }),
      event("refund failed", "refund", { ...shop, app: "api", user: "customer-1042" }),
    ]);
    const { page, texts } = await inspect(host, "#errors&order=events");
    const scopes = async (text, ...expected) => {
      await page.getByLabel("Find errors").fill(text);
      await texts(".group-list[aria-busy=false] .group .scope").toEqual(expected);
    };
    await scopes("payment", "shop · production", "shop · staging");
    await texts(".group .said").toEqual(Array(2).fill(expect.stringMatching(/^payment failed/)));
    await scopes("2.5.0", "shop · staging");
    await scopes("customer-1042", "api · production");
    await scopes("plan=platinum", "shop · production");
    await texts(".group .numbers").toEqual([expect.stringMatching(/^1 of 2 events/)]);

    await page.locator(".group").click();
    await page.getByRole("button", { name: "Mute" }).click();
    await texts(".group").toEqual([]);
    await page.getByRole("link", { name: "1 muted group matches" }).click();
    await texts(".group .badge").toEqual(["muted"]);

    await page.getByRole("combobox", { name: "Status" }).selectOption("All");
    await page.getByRole("combobox", { name: "Environment" }).selectOption("staging");
    await scopes("failed", "shop · staging");
    await page.getByRole("link", { name: "Records", exact: true }).click();
    await texts(".records .scope").toEqual(["shop · staging"]);
  });

  test("changes a group's status once for a double click, and shows its return", async () => {
    const { host, send, id } = await startWithErrors();
    const asked = [];
    host.intercept = (request, forward) => {
      asked.push(...new URL(request.url).searchParams.getAll("status"));
      return forward();
    };
    const { page, texts } = await inspect(host, `#errors=${id}`);
    for (const name of ["Mute", "Resolve in the next release", "Resolve"]) {
      const button = page.getByRole("button", { name, exact: true });
      const { x, y } = await button.boundingBox();
      await button.dblclick();
      await texts(".actions [aria-pressed=true]").toEqual([name]);
      await page.mouse.click(x + 9, y + 9);
    }
    await texts(".group .title").toEqual([forSale]);
    await send([{ ...recordOf(recorded.visits[3], "order"), timestamp: new Date() }]);
    await texts(".group .badge").toEqual(["returned"]);
    expect(asked).toEqual(["muted", "resolved-in-next-release", "resolved"]);
  });

  test("keeps the event that is being read, which leads to its visitor and its request", async () => {
    const host = await startInspected({ records: {} });
    const event = (user, tags) => ({
      ...thrown("Declined", { tags: { app: "shop", user, visitor: `of ${user}`, ...tags } }),
      level: "error",
    });
    const breadcrumbs = [{ time: 1, category: "fetch", message: "POST /pay 500", requestId: "r1" }];
    await host.collect([
      { message: "opened the cart", tags: { app: "shop", visitor: "of ada" } },
      { message: "charging", tags: { app: "api", requestId: "r1" } },
      event("ada", { breadcrumbs }),
    ]);
    const { page, texts } = await inspect(host, "#errors&app=shop");
    await page.locator(".group").click();
    await texts(".group-details dd").toContain("ada");
    await host.collect(["bo", "cy", "di"].map((user) => event(user)));
    await texts(".samples button").toEqual(["#4", "#3", "#2", "#1"]);

    async function follow(name, ...messages) {
      await texts(".group-details dd").toContain("ada");
      await page.getByRole("link", { name }).click();
      await texts(".records .grow").toEqual(messages.map((one) => expect.stringContaining(one)));
      await page.goBack();
    }
    await follow("Records of POST /pay 500", "charging");
    await follow("This visitor's records", "Declined", "opened the cart");
    await follow("All kept events", "user=di", "user=cy", "user=bo", "user=ada");
    await page.reload();
    await texts(".samples p").toEqual([expect.stringMatching(/^Event 1 is not among the latest/)]);
  });

  test("reaches every group and works through them by keyboard", async () => {
    const host = await startInspected();
    const events = Array.from({ length: 254 }, (_, index) => thrown(`Lost ${lettersOf(index)}`));
    await host.collect(events.map((event) => ({ ...event, level: "error" })));
    const { page, list, texts, press } = await inspect(host, "#errors");
    const chosen = list("Groups of errors").locator("[aria-selected=true]");
    async function expectChosen(place) {
      await expect.poll(() => chosen.getAttribute("aria-posinset")).toBe(String(place));
      await texts(".group-details h2").toEqual([await chosen.locator(".title").textContent()]);
    }
    await texts(".group-list [role=status]").toEqual(["254 of 254 groups"]);
    await press("ArrowDown", "End");
    await expectChosen(254);
    await press("ArrowUp", "k");
    await expectChosen(252);
    await press("Tab", "Enter");
    await texts(".group-list [role=status]").toEqual(["253 of 254 groups"]);
    await press("j");
    await expectChosen(252);
    await press("m", "m", "Escape");
    await texts(".group-list [role=status]").toEqual(["252 of 254 groups"]);
    expect(await page.locator(":focus").getAttribute("aria-label")).toBe("Groups of errors");
    await press("ArrowUp");
    await expectChosen(251);
    await texts("kbd:visible").toEqual(expect.arrayContaining(["↓", "Esc", "r", "m"]));
  });

  test("gives a user who may only look no buttons that change a group", async () => {
    const { host, id } = await startWithErrors({ authorize });
    const { page, texts, press } = await inspect(host, `#errors=${id}`);
    await page.getByLabel("Token").fill("reader");
    await press("Enter");
    await texts(".group-details h2").toEqual([order]);
    await texts(".group-details .bar button").toEqual(["Copy"]);
  });

  test("shows the list or one group on a phone, and nothing is wider than it", async () => {
    const { host, id } = await startWithErrors();
    const { page, texts } = await inspect(host, `#errors=${id}`);
    await page.setViewportSize({ width: 375, height: 700 });
    await texts(".group-details h2:visible").toEqual([order]);
    await texts(".group:visible").toEqual([]);
    expect(await overflowOf(page, "html, .group-details")).toEqual([]);
    await page.getByRole("link", { name: "‹ Errors" }).click();
    await texts(".group .title:visible").toEqual([forSale, order]);
    expect(await page.locator(":focus").getAttribute("aria-label")).toBe("Groups of errors");
  });

  test("is served behind a framework that redirects a last slash away", async () => {
    const { host } = await startWithErrors();
    host.intercept = ({ url }, forward) =>
      url.endsWith("/") ? Response.redirect(url.slice(0, -1), 308) : forward();
    const { page, texts } = await inspect(host, "#errors");
    await texts(".group .title").toEqual([forSale, order]);
    expect(page.url()).toBe(`${host.url}/inspector#errors`);
  });
});
