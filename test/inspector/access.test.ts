import { describe, expect, test } from "vitest";
import { describeWith } from "../support/requirements.mjs";
import { overflowOf, shareInspector, startInspected } from "./setup.mjs";

/** `admin` may do everything; `one` and `two` may use their own dicts, and send records. */
function authorize(request, { action, dict }) {
  const user = /^Bearer (admin|one|two)$/.exec(request.headers.get("authorization"))?.[1];
  return (user === "admin" || action === "log" || dict?.startsWith(`${user}/`)) && user;
}
const as = (user) => ({ authorization: `Bearer ${user}` });

async function startWithUsers(options = {}) {
  const host = await startInspected({ authorize, ...options });
  for (const user of ["two", "one"]) {
    const token = `Bearer ${user}`;
    await host.write((dict) => dict.set("owner", user), { name: `${user}/notes`, token });
  }
  await host.collect([{ message: "from two" }], as("two"));
  return host;
}

describe("the inspector's routes", () => {
  test("do not exist unless asked for", async () => {
    const host = await startInspected({ inspector: undefined });
    expect((await fetch(`${host.url}/inspector/`)).status).toBe(404);
    expect((await host.post("/inspector/api/records")).status).toBe(404);
  });

  test("list only what authorize allows, and none of Daybook's own logs", async () => {
    const host = await startWithUsers();
    expect(await host.post("/inspector/api/overview", {}, as("admin"))).toMatchObject({
      dicts: ["one/notes", "two/notes"],
      mayReadRecords: true,
    });
    expect(await host.post("/inspector/api/overview", {}, as("one"))).toMatchObject({
      dicts: ["one/notes"],
      mayReadRecords: false,
    });
    expect((await host.post("/inspector/api/overview")).status).toBe(401);
  });

  test("give records only to a user who may read them, not to one who may send them", async () => {
    const host = await startWithUsers();
    expect(await host.post("/inspector/api/records", {}, as("two"))).toMatchObject({
      status: 401,
      error: { message: "These credentials may not read logs." },
    });
    const { records } = await host.post("/inspector/api/records", {}, as("admin"));
    expect(records).toMatchObject([{ message: "from two" }]);
  });

  test("fail closed when authorize throws", async () => {
    const host = await startWithUsers();
    await host.replace({ authorize: () => Promise.reject(new Error("The database is down.")) });
    expect((await host.post("/inspector/api/overview", {}, as("admin"))).status).toBe(503);
  });

  test("limit how often a stranger can have every dict checked", async () => {
    const host = await startInspected({ authorize, limits: { requestsPerSecond: 0.001 } });
    expect((await host.post("/inspector/api/overview")).status).toBe(401);
    expect((await host.post("/inspector/api/overview")).status).toBe(429);
  });

  test("are not shared with other origins, even those that may sync", async () => {
    const host = await startInspected({ allowedOrigins: ["https://app.example"] });
    const ask = (origin) => host.post("/inspector/api/records", {}, { origin });
    expect((await ask("https://other.example")).status).toBe(403);
    expect(
      (await ask("https://app.example")).headers.get("access-control-allow-origin"),
    ).toBeNull();
    // A GET from a page names no origin, which would leave nothing to check.
    expect((await fetch(`${host.url}/inspector/api/records`)).status).toBe(405);
  });

  test("serve the page under a policy that allows nothing inline or foreign", async () => {
    const host = await startInspected({ authorize });
    const response = await fetch(`${host.url}/inspector`);
    expect([response.status, response.url]).toEqual([200, `${host.url}/inspector`]);
    const policy = response.headers.get("content-security-policy");
    expect(policy).toMatch(/default-src 'none'.*frame-ancestors 'none'.*require-trusted-types-for/);
    expect(policy).toContain("; img-src 'self' data:;");
    expect(policy.replace(" data:", "")).not.toMatch(/unsafe|\*|data:|blob:/);
  });
});

describeWith("chromium", "signing in", () => {
  const inspect = shareInspector();
  async function signIn(page, token) {
    await page.getByLabel("Token").fill(token);
    await page.keyboard.press("Enter");
  }

  test("asks for a token, keeps it out of every address, and only reads", async () => {
    const host = await startWithUsers();
    const requests = [];
    host.intercept = (request, forward) => (requests.push(request.url), forward());
    const { page, rows, texts } = await inspect(host, "#dict=two%2Fnotes");
    await signIn(page, "wröng");
    await texts("[role=alert]").toEqual([expect.stringContaining("only ASCII")]);
    await signIn(page, "wrong");
    await texts("[role=alert]").toEqual(["That token is wrong, or may read nothing here."]);
    await signIn(page, " Bearer admin ");
    await rows("State").toEqual(['owner: "two"']);

    await page.reload();
    await rows("Dicts").toEqual(["one/notes", "two/notes"]);
    expect([page.url(), ...requests].filter((url) => /admin|wrong|push|logs/.test(url))).toEqual(
      [],
    );

    await page.setViewportSize({ width: 390, height: 700 });
    const signOut = page.getByRole("button", { name: "Sign out" });
    const { x, width } = await signOut.boundingBox();
    expect(x + width).toBeCloseTo(390 - 12);
    expect(await page.locator(".status").isVisible()).toBe(true);
    host.intercept = ({ method }, forward) =>
      method === "POST" ? new Response(null, { status: 503 }) : forward();
    await page.reload();
    await texts(".status").toEqual(["The server answered 503."]);
    expect(await overflowOf(page, "html, .top, .status")).toEqual([]);
    host.intercept = (request, forward) => forward();
    await signOut.click();
    expect(await page.textContent("body")).not.toContain("notes");
    await page.reload();
    await texts("label").toEqual(["Token"]);
  });

  test("shows a user their own dicts and no records, until their token is revoked", async () => {
    const host = await startWithUsers();
    const { page, rows, texts } = await inspect(host, "#dict=two%2Fnotes");
    await signIn(page, "one");
    await rows("Dicts").toEqual(["one/notes"]);
    await texts(".stage").toEqual(["There is no dict “two/notes” that you may read."]);
    await page.goto(`${host.url}/inspector/#records`);
    await texts(".stage").toEqual(["Choose a dict."]);
    await texts("nav a:visible").toEqual(["Dicts"]);

    await host.replace({ authorize: () => false });
    await texts("label").toEqual(["Token"]);
  });

  test("works below a path prefix", async () => {
    const host = await startInspected();
    await host.write((dict) => dict.set("a", 1), { name: "inspector" });
    host.intercept = (request, forward) =>
      request.url.includes("/api/v1/") ? forward() : new Response(null, { status: 404 });
    const { rows } = await inspect({ url: `${host.url}/api/v1` }, "#dict=inspector");
    await rows("State").toEqual(["a: 1"]);
  });
});
