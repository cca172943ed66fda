// A server on Postgres, with or without a follower.
import { serve } from "@hono/node-server";
import pg from "pg";
import { importDaybook } from "../../harness/daybook.mjs";

const { postgresStorage } = await importDaybook("postgres");
const { createServer } = await importDaybook("server");

const [connectionString, follower] = process.argv.slice(2);
const storage = postgresStorage(new pg.Pool({ connectionString }));
const server = createServer({ storage, limits: { requestsPerSecond: 1e6 } });
if (follower) server.follow(follower, async () => {});

serve({ fetch: server.fetch, hostname: "127.0.0.1", port: 0 }, ({ port }) => {
  console.log(JSON.stringify({ url: `http://127.0.0.1:${port}` }));
});
// Only an exit writes the profile.
process.once("SIGTERM", () => process.exit());
