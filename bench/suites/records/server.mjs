// A server that keeps records, maps and groups errors, and hands them to a Slack handler.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { serve } from "@hono/node-server";
import pg from "pg";
import { importDaybook } from "../../harness/daybook.mjs";
import { recorded } from "./load.mjs";

const { configure, slackHandler } = await importDaybook();
const { fileStorage } = await importDaybook("node");
const { postgresStorage } = await importDaybook("postgres");
const { createServer } = await importDaybook("server");

const [folder, connectionString] = process.argv.slice(2);
const sourceMaps = join(folder, "maps");
for (const [name, text] of Object.entries(recorded().maps)) {
  mkdirSync(dirname(join(sourceMaps, name)), { recursive: true });
  writeFileSync(join(sourceMaps, name), typeof text === "string" ? text : JSON.stringify(text));
}

const storage = connectionString
  ? postgresStorage(new pg.Pool({ connectionString }))
  : fileStorage(join(folder, "data"));
const slack = slackHandler({ url: "http://127.0.0.1/", fetch: async () => new Response("ok") });
configure({ handlers: [slack] });
const limits = { requestsPerSecond: 1e6, recordsPerSecond: 1e6 };
const server = createServer({ storage, sourceMaps, records: {}, limits });

function fetch(request, connection) {
  if (!request.url.endsWith("/heap")) return server.fetch(request, connection);
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return Response.json(heapUsed + arrayBuffers);
}
serve({ fetch, hostname: "127.0.0.1", port: 0 }, ({ port }) => {
  console.log(JSON.stringify({ url: `http://127.0.0.1:${port}`, pid: process.pid }));
});
// Only an exit writes the profile.
process.once("SIGTERM", () => process.exit());
