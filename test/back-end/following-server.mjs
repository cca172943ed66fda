// A server to be killed. Its follower appends each entry that it is given to a file that servers share.
import { appendFileSync } from "node:fs";
import { serve } from "@hono/node-server";
import { postgresStorage } from "daybook/postgres";
import { createServer } from "daybook/server";
import pg from "pg";

const [connectionString, port, file] = process.argv.slice(2);
const storage = postgresStorage(new pg.Pool({ connectionString }));
const server = createServer({ storage, rules: { retain: 20 } });

server.follow("witness", ({ dict, entry, get, before }) => {
  const counts = [before("count") ?? 0, get("count") ?? 0];
  appendFileSync(file, `${JSON.stringify({ port, dict, id: entry.id, counts })}\n`);
});
serve({ fetch: server.fetch, hostname: "127.0.0.1", port: Number(port) }, () => console.log("up"));
