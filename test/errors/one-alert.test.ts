// The whole way, with the built package: pages, `daybook serve` processes, and a hook over HTTP.
import { join } from "node:path";
import { expect, test } from "vitest";
import { startServe } from "../support/cli.mjs";
import { startEndpoint } from "../support/endpoint.mjs";
import { listenWithFetch } from "../support/http.mjs";
import { startRedis } from "../support/redis.mjs";
import { describeWith } from "../support/requirements.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { shareBrowser } from "../support/shared-browser.mjs";
import { buildShop, pageOf } from "./build-shop.mjs";
import { batchOf, recorded, recordOf, thrown, writeFiles } from "./setup.mjs";

const logging = (slack) => `
stores:
  alerts: { type: slack, url: "${slack.url}", outbox: server }
loggers:
  root: { level: info, stores: [alerts] }
`;

/** The shop's two releases, and a way to start servers that have their maps and share one hook. */
async function deploy(storageFlags) {
  const slack = await startEndpoint();
  const builds = {
    "1.0.0": await buildShop("main.js"),
    "1.1.0": await buildShop("main.js", { isLater: true }),
  };
  const maps = writeFiles(recorded.maps);
  for (const [release, files] of Object.entries(builds)) writeFiles(files, join(maps, release));
  const config = join(writeFiles({ "logging.yml": logging(slack) }), "logging.yml");
  const flags = ["--config", config, "--source-maps", maps, "--public-url", "https://logs.example"];

  const site = { servers: [], slack, start: () => startServe([...flags, ...storageFlags]) };
  let turn = 0;
  /** As a load balancer would. */
  site.post = (path, body) =>
    fetch(site.servers[turn++ % site.servers.length].url + path, { method: "POST", body });
  site.ask = async (path) => (await site.post(`/inspector/api/${path}`)).json();
  ({ url: site.url } = await listenWithFetch(async (request) => {
    const { pathname, searchParams } = new URL(request.url);
    if (pathname === "/logs") return site.post("/logs", await request.text());
    const script = Object.assign({}, ...Object.values(builds))[pathname.slice(1)];
    const page = pageOf(builds[searchParams.get("release") ?? "1.0.0"]);
    const headers = { "content-type": script ? "text/javascript" : "text/html" };
    return new Response(script ?? page, { headers });
  }));
  return site;
}

describeWith(["chromium", "redis"], "one fault of a minified build", () => {
  const browser = shareBrowser();

  /** A new visitor in Chromium meets the fault. */
  async function visit(site, release, order) {
    const tab = await browser.openTab(`${site.url}/?release=${release}&order=${order}`);
    const isReport = (reply) => reply.request().postData()?.includes(`Order ${order} not found`);
    await Promise.all([tab.waitForResponse(isReport), tab.click("#order")]);
    await tab.evaluate(() => localStorage.clear());
  }

  /** More visitors at once, with the recorded stacks of each browser and build in turn. */
  async function replay(site, first, count) {
    const replies = Array.from({ length: count }, (_, index) => {
      const record = recordOf(recorded.visits[index % 6], "order", first + index);
      return site.post("/logs", batchOf([{ ...record, session: `load${first + index}` }]));
    });
    expect((await Promise.all(replies)).filter(({ ok }) => !ok)).toEqual([]);
  }

  /** Checks the one group, and gives the one alert. */
  async function expectOneGroupAndAlert(site) {
    const { groups } = await site.ask("errors");
    expect(groups).toMatchObject([{ events: 200, visitors: 200 }]);
    const { id, releases, browsers } = await site.ask(`error?id=${groups[0].id}`);
    expect(Object.keys(Object.fromEntries(releases)).sort()).toEqual(["1.0.0", "1.1.0"]);
    const browserNames = new Set(browsers.map(([name]) => name.split(" ")[0]));
    expect(browserNames).toEqual(new Set(["Chrome", "Firefox", "Safari"]));

    // Posts keep their order, so once this one has come, every alert before it has.
    await site.post("/logs", batchOf([thrown("The till is empty")]));
    await expect.poll(() => site.slack.messages().join()).toContain("The till is empty");
    const others = site.slack.messages().filter((text) => !text.includes("The till is empty"));
    const [alert, ...counts] = others;
    expect(counts.filter((text) => !text.startsWith("Repeated"))).toEqual([]);
    expect(counts.length).toBeLessThan(5);
    expect(alert).toContain(`https://logs.example/inspector/#errors=${id}`);
    return alert;
  }

  test("is one group and one alert for 200 visitors, across a restart", async () => {
    const site = await deploy(["--dir", scratchFolder()]);
    site.servers = [await site.start()];
    await visit(site, "1.0.0", 1042);
    await replay(site, 2000, 99);
    await expect.poll(() => site.slack.messages().length).toBeGreaterThan(0);
    expect(await site.servers[0].kill("SIGTERM")).toMatchObject({ code: 0 });

    site.servers = [await site.start()];
    await visit(site, "1.1.0", 1043);
    await replay(site, 3000, 99);

    const alert = await expectOneGroupAndAlert(site);
    expect(alert).toMatch(
      /Error: Order 1042 not found\n +at findOrder \(shop\/cart.js:4:9\)\n +throw new Error\(`Order/,
    );
    expect(alert).toMatch(/release: 1\.0\.0\nbrowser: Chrome \d+/);
    expect(alert).toMatch(/Before it:[^]*opened order 1042[^]*click: button#order/);
  });

  test("is one group and one alert for two servers on one Redis, which hear of it at once", async () => {
    const site = await deploy(["--redis", (await startRedis()).url]);
    site.servers = await Promise.all([site.start(), site.start()]);
    await replay(site, 2000, 198);
    await visit(site, "1.0.0", 1042);
    await visit(site, "1.1.0", 1043);

    expect(await expectOneGroupAndAlert(site)).toMatch(/at findOrder \(shop\/cart.js:[49]:\d+\)/);
    expect(await site.ask("errors")).toMatchObject({ groups: (await site.ask("errors")).groups });
  });
});
