import { serve } from "@hono/node-server";
import { postgresStorage } from "daybook/postgres";
import { createServer } from "daybook/server";
import pg from "pg";
import { keepTable } from "./table.mjs";

const { DATABASE_URL, PORT = 4685 } = process.env;
if (!DATABASE_URL) {
  console.error("Set DATABASE_URL, such as postgres://localhost/reports.");
  process.exit(2);
}

const pool = new pg.Pool({ connectionString: DATABASE_URL });
const daybook = createServer({
  storage: postgresStorage(pool),
  // In place of a login, a device says who it is.
  authorize: (request) => request.headers.get("x-user"),
  rules: { retain: 1000 },
});
await keepTable(daybook, pool);

const listener = serve({ fetch: daybook.fetch, hostname: "127.0.0.1", port: Number(PORT) }, (at) =>
  console.log(`Syncing on http://127.0.0.1:${at.port} and keeping the table "reports".`),
);

for (const signal of ["SIGINT", "SIGTERM"]) {
  process.once(signal, async () => {
    await daybook.close();
    listener.close();
    await pool.end();
  });
}
