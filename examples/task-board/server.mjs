// The board's whole back end: Daybook's server for sync, logs and the inspector, and the page's files.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { serve } from "@hono/node-server";
import { configure, consoleHandler, flush, slackHandler } from "daybook";
import { fileStorage, folderFiles } from "daybook/node";
import { createServer } from "daybook/server";
import { addSamples } from "./samples.mjs";
import { loadSite } from "./site.mjs";
import { printMessage } from "./slack-stand-in.mjs";

const defaultFolder = fileURLToPath(new URL("../../.daybook/task-board", import.meta.url));
const folder = process.env.TASK_BOARD_DIR || defaultFolder;
const port = process.env.PORT || "4680";
const webhookUrl = process.env.SLACK_WEBHOOK_URL;

function stop(reason) {
  console.error(reason);
  process.exit(1);
}

if (!/^\d+$/.test(port) || Number(port) > 65535) {
  stop(`PORT must be a number from 0 to 65535, not ${JSON.stringify(port)}.`);
}
if (webhookUrl && !(/^https?:\/\//i.test(webhookUrl) && URL.canParse(webhookUrl))) {
  stop("SLACK_WEBHOOK_URL must be a whole URL, such as https://hooks.slack.com/services/…");
}

const storage = fileStorage(folder);
const slack = webhookUrl
  ? slackHandler({ url: webhookUrl, outbox: storage })
  : slackHandler({ url: "http://slack.invalid/", fetch: printMessage });

// The pages' records arrive under `client`, and are routed like the server's own.
configure({ level: "info", handlers: [consoleHandler(), slack] });

/** There is no sign-in: a page says who its user is. A real app would check a session here. */
function authorize(request) {
  const { hostname, searchParams } = new URL(request.url);
  // Any site can point a name of its own at this machine.
  if (hostname !== "127.0.0.1" && hostname !== "localhost") return false;
  return searchParams.get("user") || true;
}

const isNew = !(await storage.list()).includes("task-board");
const site = await loadSite();
let daybook;

const server = serve(
  {
    hostname: "127.0.0.1",
    port: Number(port),
    fetch: (request, connection) => site.answer(request) ?? daybook.fetch(request, connection),
  },
  async (address) => {
    // Alerts link to the inspector, and with PORT=0 its address is known only here.
    const publicUrl = `http://127.0.0.1:${address.port}`;
    daybook = createServer({
      storage,
      files: folderFiles(join(folder, "files")),
      limits: { fileBytes: 25_000_000 },
      authorize,
      inspector: true,
      records: { keep: "14d", maxBytes: 100e6 },
      sourceMaps: site.sourceMapOf,
      publicUrl,
    });
    if (isNew) await addSamples(publicUrl);
    console.log(`
  Task board  ${publicUrl}
  Inspector   ${publicUrl}/inspector/
  Data        ${folder}
  Errors      ${webhookUrl ? "go to Slack" : "are shown here (set SLACK_WEBHOOK_URL to post them)"}
`);
  },
);

server.on("error", (error) => {
  const isTaken = error.code === "EADDRINUSE";
  stop(isTaken ? `Port ${port} is in use. Choose another with PORT.` : error.message);
});

for (const signal of ["SIGINT", "SIGTERM"]) {
  process.once(signal, async () => {
    server.close();
    await daybook?.close();
    await flush();
    process.exit();
  });
}
