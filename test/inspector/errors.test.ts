import { describe, expect, test } from "vitest";
import { recorded, recordOf, thrown } from "../errors/setup.mjs";
import { describeWith } from "../support/requirements.mjs";
import { shareInspector, startInspected } from "./setup.mjs";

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
    await page.getByLabel("Order", { exact: true }).selectOption("Most events");
    await texts(".group .title").toEqual([order, forSale]);
    await page.getByLabel("Find errors").fill("CART.js");
    await texts(".group .numbers").toEqual([expect.stringMatching(/^3 events · 3 visitors/)]);

    await page.locator(".group").click();
    await texts(".frames li:first-child").toEqual([
      "findOrder shop/cart.js:4:13throw new Error(`Order ${number} not found`);",
    ]);
    await page.getByRole("button", { name: "Event 1" }).click();
    await texts(".thrown").toEqual([order]);
    await texts(".trail li").toEqual([expect.stringContaining("opened the cart")]);
    await press("Escape");
    await texts(".group-details").toEqual(["Choose an error."]);
  });

  test("resolves a group from an alert's link, and shows its return", async () => {
    const { host, send, id } = await startWithErrors();
    const { page, texts } = await inspect(host, `#errors=${id}`);
    await page.getByRole("button", { name: "Resolve" }).click();
    await texts(".group .title").toEqual([forSale]);
    await send([recordOf(recorded.visits[3], "order")]);
    await texts(".group .badge").toEqual(["returned"]);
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
    const overflow = (element) => element.scrollWidth - element.clientWidth;
    expect(await page.locator("html").evaluate(overflow)).toBe(0);
    expect(await page.locator(".group-details").evaluate(overflow)).toBe(0);
    await page.getByRole("link", { name: "‹ Errors" }).click();
    await texts(".group .title:visible").toEqual([forSale, order]);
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
