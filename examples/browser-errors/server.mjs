// The relay: it takes the page's records at /logs, and routes them as logging.yml says.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { serve } from "@hono/node-server";
import { fileStorage, loadConfig } from "daybook/node";
import { createServer } from "daybook/server";
import { buildSync } from "esbuild";
import { startSlackStandIn } from "./slack-stand-in.mjs";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const directory = process.env.DATA_DIR || here("../../.daybook/browser-errors");
const SLACK_WEBHOOK_URL = process.env.SLACK_WEBHOOK_URL || (await startSlackStandIn());

loadConfig(here("logging.yml"), { directory, env: { SLACK_WEBHOOK_URL } });
const daybook = createServer({
  storage: fileStorage(directory),
  authorize: (_request, { action }) => action === "log", // a relay has no dicts to serve
});

// In a real app, your bundler and your web server do this part.
const script = buildSync({
  entryPoints: [here("page.js")],
  bundle: true,
  format: "esm",
  write: false,
});
const files = new Map([
  ["/", { type: "text/html", body: readFileSync(here("index.html")) }],
  ["/page.js", { type: "text/javascript", body: script.outputFiles[0].text }],
]);

function answer(request, connection) {
  const file = files.get(new URL(request.url).pathname);
  if (!file) return daybook.fetch(request, connection);
  return new Response(file.body, { headers: { "content-type": file.type } });
}

serve(
  { fetch: answer, hostname: "127.0.0.1", port: Number(process.env.PORT || 4681) },
  ({ port }) => console.log(`Open http://127.0.0.1:${port}`),
);
