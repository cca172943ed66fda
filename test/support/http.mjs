import { once } from "node:events";
import { createServer } from "node:http";
import { getRequestListener } from "@hono/node-server";
import { onTestFinished } from "vitest";

/** Serves a Node request listener on loopback until `close`, or the end of the current test. */
export async function listen(listener, port = 0) {
  const server = createServer(listener).listen(port, "127.0.0.1");
  await once(server, "listening");
  const close = () =>
    new Promise((resolve) => {
      server.close(resolve);
      server.closeAllConnections();
    });
  onTestFinished(close);
  const bound = server.address().port;
  return { url: `http://127.0.0.1:${bound}`, port: bound, close };
}

/** The same for a `fetch` handler. */
export function listenWithFetch(handler, port = 0) {
  return listen(getRequestListener(handler, { overrideGlobalObjects: false }), port);
}

export { freePort } from "./ports.mjs";
