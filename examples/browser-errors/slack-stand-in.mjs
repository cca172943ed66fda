import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";

/** Starts a local webhook that prints what it is posted, and gives its URL. */
export async function startSlackStandIn() {
  const server = createServer(async (request, response) => {
    const { text = "" } = await json(request).catch(() => ({}));
    // The text comes from a page, and must not be able to drive the terminal.
    console.log(`\n${text.replace(/[^\P{Cc}\n]/gu, "\ufffd").replace(/^/gm, "slack │ ")}`);
    response.end("ok");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return `http://127.0.0.1:${server.address().port}/`;
}
