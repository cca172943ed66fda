import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { DaybookServer } from "@daybook/server";
import { getRequestListener } from "@hono/node-server";
import { CommandError } from "../../command-error.js";
import type { AccessRules } from "./access.js";
import type { ServeOptions } from "./options.js";
import { explainRefusedOrigins } from "./refused-origins.js";

/** Milliseconds for the last replies to leave, once all their work is done. */
const farewell = 1000;

export async function listen(
  address: string,
  { port, host }: ServeOptions,
  maxConnections = 10_000,
): Promise<Server> {
  // Longer than proxies keep an idle connection, so that they never reuse one as it closes.
  const server = createServer({ keepAliveTimeout: 65_000 });
  // Past the limit on requests a client is told to wait, which takes a connection too.
  server.maxConnections = 2 * maxConnections + 100;
  try {
    await once(server.listen({ port, host: address, backlog: 4096 }), "listening");
    return server;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const reason = code === "EADDRINUSE" ? "it is in use. Choose another with --port." : message;
    throw new CommandError(`Cannot listen on port ${port} of ${host}: ${reason}`);
  }
}

export function answerWith(
  server: Server,
  app: DaybookServer,
  access: AccessRules,
  hasInspector: boolean,
): void {
  const explain = explainRefusedOrigins();
  const respond = getRequestListener(async (request, connection) => {
    const reply = await app.fetch(request, connection);
    await explain(request, reply);
    return reply;
  });
  server.on("request", (request, response) => {
    if (hasInspector && request.method === "GET" && request.url === "/") {
      response.writeHead(302, { location: "inspector/" }).end();
    } else if (access.answersTo(request.headers.host)) {
      void respond(request, response);
    } else {
      const message = "Without a token this server answers only to its own name. See --allow-host.";
      response.writeHead(403, { "content-type": "application/json" });
      response.end(JSON.stringify({ error: { code: "host", message } }));
    }
  });
}

/** Takes no new connection, and lets the requests under way finish. */
export async function drain(server: Server, app: DaybookServer): Promise<void> {
  const closed = new Promise((resolve) => server.close(resolve));
  await app.close();
  const sweep = setInterval(() => server.closeIdleConnections(), 20);
  const cutOff = setTimeout(() => server.closeAllConnections(), farewell);
  await closed;
  clearInterval(sweep);
  clearTimeout(cutOff);
}
