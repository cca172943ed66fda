// A server on files that maps and groups errors, and hands them to a Slack handler.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { serve } from "@hono/node-server";
import { importDaybook } from "../../harness/daybook.mjs";

const { configure, slackHandler } = await importDaybook();
const { fileStorage } = await importDaybook("node");
const { createServer } = await importDaybook("server");

const sourceMaps = join(process.argv[2], "maps");
const fixture = new URL("../../../test/errors/fixtures/recorded.json", import.meta.url);
for (const [name, text] of Object.entries(JSON.parse(readFileSync(fixture, "utf8")).maps)) {
  mkdirSync(dirname(join(sourceMaps, name)), { recursive: true });
  writeFileSync(join(sourceMaps, name), typeof text === "string" ? text : JSON.stringify(text));
}

const counts = { records: 0, mapped: 0 };
const counter = {
  handle({ error }) {
    counts.records++;
    if (/\b(cart|report)\.js:/.test(error.stack)) counts.mapped++;
  },
};
const storage = fileStorage(join(process.argv[2], "data"));
const slack = slackHandler({
  url: "http://127.0.0.1/slack",
  fetch: async () => new Response("ok"),
});
configure({ handlers: [counter, slack] });
const server = createServer({
  storage,
  sourceMaps,
  limits: { requestsPerSecond: 1e6, recordsPerSecond: 1e6 },
});
serve({ fetch: server.fetch, hostname: "127.0.0.1", port: 0 }, ({ port }) =>
  process.send(`http://127.0.0.1:${port}`),
);
process.on("message", () => {
  globalThis.gc();
  process.send({ ...counts, heap: process.memoryUsage().heapUsed });
});
process.on("disconnect", () => process.exit());
