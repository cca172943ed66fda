import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ensureInstalled, root } from "../../scripts/project.mjs";
import { startEndpoint } from "../support/endpoint.mjs";
import { freePort } from "../support/http.mjs";
import { startProcess } from "../support/processes.mjs";
import { describeWith } from "../support/requirements.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { shareBrowser } from "../support/shared-browser.mjs";

const example = join(root, "examples/next");
const next = join(example, "node_modules/next/dist/bin/next");
const settings = {
  NODE_ENV: "production",
  NEXT_TELEMETRY_DISABLED: "1",
  NEXT_PUBLIC_RELEASE: "2.4.1",
  NO_COLOR: "1",
};

/** Next.js warns of every use that it sees of a global which the edge runtime lacks. */
const edgeRoute = `
  import * as daybook from "daybook";
  import { createServer } from "daybook/server";
  export const runtime = "edge";
  export async function GET(request) {
    const server = createServer({ storage: daybook.memoryStorage() });
    const health = await server.fetch(new Request(request.url + "/health"));
    return Response.json({ ...(await health.json()), exports: Object.keys(daybook) });
  }`;

/** A copy of the example with an edge route, as deep in the project as the example itself. */
function copyExample() {
  mkdirSync(join(root, ".daybook"), { recursive: true });
  const folder = mkdtempSync(join(root, ".daybook/next-"));
  const isSource = (path) => !["node_modules", ".next", ".daybook"].includes(basename(path));
  cpSync(example, folder, { recursive: true, filter: isSource });
  symlinkSync(join(example, "node_modules"), join(folder, "node_modules"), "junction");
  mkdirSync(join(folder, "app/edge"));
  writeFileSync(join(folder, "app/edge/route.js"), edgeRoute);
  return folder;
}

describeWith("chromium", "the Next.js example", () => {
  const browser = shareBrowser();
  let folder, build;
  beforeAll(() => {
    ensureInstalled(example);
    folder = copyExample();
    const options = { cwd: folder, env: { ...process.env, ...settings }, encoding: "utf8" };
    build = spawnSync(process.execPath, [next, "build"], options);
    if (build.status !== 0) throw new Error(build.stdout + build.stderr);
  }, 900_000);
  afterAll(() => folder && rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));

  async function startApp() {
    const [slack, port] = [await startEndpoint(), await freePort()];
    const env = {
      ...settings,
      PORT: port,
      DATA_DIR: scratchFolder(),
      SLACK_WEBHOOK_URL: slack.url,
    };
    const parameters = [next, "start", "--hostname", "127.0.0.1"];
    const server = startProcess(process.execPath, parameters, { cwd: folder, env });
    await server.printed(/Ready/);
    return { ...server, slack, url: `http://127.0.0.1:${port}` };
  }

  /** The list's button is enabled once React has taken over the page. */
  async function openHome(url) {
    const page = await browser.openTab(url);
    await page.locator("button:enabled").waitFor();
    return page;
  }

  test("builds for the edge runtime with no warning about Daybook, and runs there", async () => {
    expect(build.stdout + build.stderr).not.toMatch(
      /not supported|Node\.js (API|module)|dist.(web|node)/,
    );
    const { url } = await startApp();
    expect(await (await fetch(`${url}/edge`)).json()).toEqual({
      status: "ok",
      exports: expect.arrayContaining(["indexedDbStorage", "webhookHandler"]),
    });
  });

  test("sends a handler's error and error.js's to Slack, with original lines and a link", async () => {
    const { url, slack } = await startApp();
    const page = await openHome(url);
    await page.getByRole("link", { name: "Checkout" }).click();
    await page.getByRole("button", { name: "Pay" }).click();
    await page.getByRole("button", { name: "Use a coupon" }).click();
    await page.getByRole("heading", { name: "Something went wrong" }).waitFor();

    await expect.poll(slack.messages).toHaveLength(2);
    const [thrown, rendered] = slack.messages();
    expect(thrown).toMatch(/app\/checkout\/page\.js:9\b/);
    expect(thrown).toContain('throw new Error("The card reader is not connected");');
    expect(thrown).toMatch(
      /release: 2\.4\.1[^]*navigation: \/ → \/checkout[^]*click: button "Pay"/,
    );
    expect(rendered).toMatch(/`client\.react`[^]*Discount \(\S*app\/checkout\/page\.js:24\b/);
    expect(rendered).toContain("coupon.discount.percent");

    const [link] = /http:\S+#errors=\w+/.exec(thrown);
    for (const address of [link, link.replace("/#", "#")]) {
      const inspector = await browser.openTab(address);
      await inspector.getByText('button "Pay"').first().waitFor();
    }
  });

  test("passes on redirect() and notFound(), and tells server errors apart by digest", async () => {
    const { url, slack, output } = await startApp();
    const page = await openHome(url);
    await page.getByRole("link", { name: "Latest order" }).click();
    await page.getByRole("heading", { name: "Order 7: one teapot" }).waitFor();
    await page.getByRole("link", { name: "Missing order" }).click();
    await page.getByRole("heading", { name: "could not be found" }).waitFor();

    for (const [index, id] of [13, 14].entries()) {
      await page.goto(`${url}/orders/${id}`);
      await page.getByRole("heading", { name: "This order cannot be shown" }).waitFor();
      await expect.poll(() => slack.messages().length).toBeGreaterThanOrEqual(2 * index + 2);
    }
    const alerts = (logger) => slack.messages().filter((text) => text.includes(`in \`${logger}\``));
    const digestOf = (text) => /digest\W+(\d+)/.exec(text)[1];
    expect(alerts("next")).toEqual([
      expect.stringMatching(/checksum is wrong[^]*route: \/orders\/\[id\]/),
      expect.stringContaining("warehouse does not answer"),
    ]);
    expect(alerts("client.react").map(digestOf)).toEqual(alerts("next").map(digestOf));
    expect(slack.messages().join() + output.stdout).not.toContain("NEXT_");
  });

  test("syncs its dict through the route handler, and hydrates with no complaint", async () => {
    const { url } = await startApp();
    // Another origin has storage of its own, as another device does.
    const [here, there] = [
      await openHome(url),
      await openHome(url.replace("127.0.0.1", "localhost")),
    ];
    const itemsOn = (page) => () => page.locator("li").allInnerTexts();
    for (const name of ["Tea", "Milk"]) {
      await here.getByLabel("Item").fill(name);
      await here.keyboard.press("Enter");
      await expect.poll(() => here.getByLabel("Item").inputValue()).toBe("");
    }
    await there.getByLabel("Tea").check();
    await expect.poll(itemsOn(here)).toEqual([" Milk", " Tea"]);

    const complaints = [];
    here.on("pageerror", ({ message }) => complaints.push(message));
    await here.reload();
    await expect.poll(itemsOn(here)).toEqual([" Milk", " Tea"]);
    expect(complaints).toEqual([]);
  });
});
