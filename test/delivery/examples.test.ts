import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { launchProfile, openTab } from "../support/chromium.mjs";
import { startEndpoint } from "../support/endpoint.mjs";
import { startProcess } from "../support/processes.mjs";
import { describeWith } from "../support/requirements.mjs";
import { scratchFolder } from "../support/scratch.mjs";

async function startExample(name, settings) {
  const unset = { SLACK_WEBHOOK_URL: "", OTEL_EXPORTER_OTLP_ENDPOINT: "" };
  const env = { PORT: "0", ...unset, ...settings };
  const server = startProcess(process.execPath, [`examples/${name}/server.mjs`], { env });
  const [url, port] = await server.printed(/http:\/\/127\.0\.0\.1:(\d+)(?=\s)/);
  return { ...server, url, port };
}

test("node-server tags the records of overlapping requests, in its file, Slack and OTLP", async () => {
  const [slack, otlp, folder] = [await startEndpoint(), await startEndpoint(), scratchFolder()];
  const { url, kill } = await startExample("node-server", {
    DATA_DIR: folder,
    SLACK_WEBHOOK_URL: slack.url,
    OTEL_EXPORTER_OTLP_ENDPOINT: otlp.url,
  });
  const replies = await Promise.all([1, 13, 2].map((id) => fetch(`${url}/orders/${id}`)));
  const ids = replies.map(({ headers }) => headers.get("x-request-id"));
  expect(replies.map(({ status }) => status)).toEqual([200, 500, 200]);
  await expect.poll(() => slack.messages().length).toBe(1);
  await expect.poll(() => otlp.requests.map(({ text }) => text).join()).toContain(ids[2]);
  await kill("SIGTERM");

  expect(slack.messages()[0]).toMatch(/Caused by Error: bad checksum[^]*looking up order 13/);
  expect(slack.messages()[0]).not.toMatch(/order [12]\b/);
  const lines = readFileSync(join(folder, "server.log"), "utf8").trim().split("\n");
  const records = lines.map((line) => JSON.parse(line));
  const messagesOf = (id) =>
    records.filter(({ tags }) => tags?.requestId === id).map(({ message }) => message);
  expect(ids.map(messagesOf)).toEqual([
    ["looking up order 1", "found order 1", "GET /orders/1"],
    ["looking up order 13", "request failed", "GET /orders/13"],
    ["looking up order 2", "found order 2", "GET /orders/2"],
  ]);
});

describeWith("chromium", "browser-errors", () => {
  test("relays a page's errors, those from while the server was down too", async () => {
    const DATA_DIR = scratchFolder();
    const first = await startExample("browser-errors", { DATA_DIR });
    const tab = await openTab(await launchProfile(), first.url);
    await tab.click("#add");
    await tab.click("#pay");
    await first.printed(/slack │ \*ERROR\* in `client.uncaught`[^]*'charge'[^]*added an item/);
    await first.kill();

    await tab.click("#offers");
    const slack = await startEndpoint();
    const settings = { DATA_DIR, PORT: first.port, SLACK_WEBHOOK_URL: slack.url };
    await startExample("browser-errors", settings);
    await expect.poll(slack.messages).toContainEqual(expect.stringContaining("Failed to fetch"));
  });
});
