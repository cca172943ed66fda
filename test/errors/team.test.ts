// docs/team.md, run as it is written: only its two origins and its port become local ones.
import { chmodSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../../scripts/project.mjs";
import { frameworksFolder, installFrameworks } from "../integrations/frameworks.mjs";
import { launchProfile } from "../support/chromium.mjs";
import { startEndpoint } from "../support/endpoint.mjs";
import { folderWith } from "../support/files.mjs";
import { freePort, listenWithFetch } from "../support/http.mjs";
import { startProcess } from "../support/processes.mjs";
import { describeWith } from "../support/requirements.mjs";
import { readSamples } from "../support/samples.mjs";

const html = `<!doctype html><title>Shop</title><button id="pay">Pay</button><output></output>
  <script type="module" src="/shop.js"></script>`;

/** The shop's proxy, which serves the build but for its maps. */
function serveShop(readScript, apiPort) {
  return listenWithFetch((request) => {
    const { pathname } = new URL(request.url);
    if (pathname.startsWith("/api/")) {
      return fetch(`http://127.0.0.1:${apiPort}${pathname}`, { method: request.method });
    }
    const [type, text] = pathname === "/shop.js" ? ["javascript", readScript()] : ["html", html];
    return new Response(text, { headers: { "content-type": `text/${type}` } });
  });
}

/** A project that holds the samples which name their file, with its packages installed. */
async function makeProject(samples) {
  const files = samples.flatMap((code) => {
    const name = /^(?:#|\/\/) (\S+)\n/.exec(code)?.[1];
    return name ? [[name, code]] : [];
  });
  const path = folderWith({
    ...Object.fromEntries(files),
    // The real one might ask a registry.
    "bin/npx": '#!/bin/sh\nexec "$@"',
    "bin/daybook": `#!/bin/sh\nexec "${process.execPath}" "${root}/dist/node/cli.js" "$@"`,
  });
  for (const name of ["npx", "daybook"]) chmodSync(path(`bin/${name}`), 0o755);
  await installFrameworks();
  mkdirSync(path("node_modules"));
  symlinkSync(root, path("node_modules/daybook"));
  symlinkSync(join(frameworksFolder, "node_modules/fastify"), path("node_modules/fastify"));
  return path;
}

describeWith("chromium", "the manual's set-up for a team", () => {
  test("gives one alert for a failed checkout, which leads to the API's records after a restart", async () => {
    const [logsPort, apiPort] = [await freePort(), await freePort()];
    const logsUrl = `http://127.0.0.1:${logsPort}`;
    const slack = await startEndpoint();
    const payments = await startEndpoint();
    const shop = await serveShop(() => readFileSync(path("dist/shop.js")), apiPort);
    const samples = readSamples("docs/team.md").map(({ code }) =>
      code
        .replaceAll("https://logs.example.com", logsUrl)
        .replaceAll("https://shop.example.com", shop.url)
        .replace("--port 7070", `--port ${logsPort}`),
    );
    const path = await makeProject(samples);
    const env = {
      PATH: [path("bin"), join(root, "node_modules/.bin"), process.env.PATH].join(delimiter),
      ...{ DAYBOOK_TOKEN: "s3cret", SLACK_URL: slack.url },
      ...{ PAYMENTS_URL: payments.url, PORT: `${apiPort}` },
    };
    const run = (script) => startProcess("sh", ["-ec", script], { cwd: path(), env });
    const [serve, deploy] = samples.filter((code) => code.startsWith("npx"));
    async function startServer() {
      const server = run(`exec ${serve}`);
      await server.printed(/http:/);
      return server;
    }

    run(`exec "${process.execPath}" api.mjs`);
    const [server, browser] = await Promise.all([startServer(), launchProfile()]);
    expect(await run(deploy).ended).toMatchObject({ code: 0 });
    const isUp = () => fetch(`http://127.0.0.1:${apiPort}`).then(Boolean, () => false);
    await expect.poll(isUp).toBe(true);

    const page = await browser.newPage();
    await page.goto(shop.url);
    async function checkOut(paymentReply, isOver) {
      payments.answer = () => paymentReply;
      await page.click("#pay");
      await isOver();
    }
    const says = (text) => () => page.getByText(text).waitFor();
    await checkOut(200, says("Thank you."));
    await checkOut([402, {}, '{"card":"4242 4242 4242 4242"}'], () =>
      expect.poll(slack.messages).toHaveLength(1),
    );
    await checkOut(503, says("Please try again."));

    // Once both sides' last records are kept, a stop hands Slack all that it will ever hear.
    const kept = async () => (await run(`npx daybook logs --url ${logsUrl}`).ended).stdout;
    await expect.poll(kept).toMatch(/^(?=[^]*the API failed)(?=[^]*provider answered 503)/);
    expect(await server.kill("SIGTERM")).toMatchObject({ code: 0 });
    await startServer();
    await expect.poll(slack.messages).toHaveLength(2);
    const [ofPage, ofApi] = slack.messages();
    expect(ofPage).toContain("The checkout was refused with 402");
    expect(ofPage).toMatch(/src\/shop\.js:\d+[^]*if \(!reply\.ok\) throw/);
    expect(ofPage).toContain("shop, production");
    expect(ofApi).toContain("The payment provider answered 503");
    expect(ofApi).toContain("shop-api, production");
    expect(ofApi.match(/charging the card|declined/g)).toEqual(["charging the card"]);

    const linkIn = (alert) => /http:\S+#errors=\w+/.exec(alert)[0];
    const rows = () => page.locator(".records .row").allTextContents();
    const rowsOf = (...texts) => texts.map((text) => expect.stringContaining(text));
    await page.goto(linkIn(ofPage));
    await page.getByLabel("Token").fill("s3cret");
    await page.keyboard.press("Enter");
    await page.getByRole("link", { name: "Records of POST /api/checkout 402" }).click();
    await expect.poll(rows).toHaveLength(3);
    expect(await rows()).toEqual(
      expect.arrayContaining(rowsOf("charging the card", "was declined", "POST /api/checkout")),
    );
    await page.getByRole("option", { name: /the card was declined/ }).click();
    await expect.poll(() => page.textContent(".record-details")).toMatch(/card\W*\[redacted\]/);

    await page.goto(linkIn(ofApi));
    await page.getByRole("link", { name: "This request's records" }).first().click();
    await expect
      .poll(rows)
      .toEqual(
        expect.arrayContaining(rowsOf("charging the card", "POST /api/checkout", "the API failed")),
      );
    expect(await rows()).toHaveLength(3);
    expect(slack.messages()).toHaveLength(2);
  });
});
