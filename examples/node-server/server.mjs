import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { getLogger, withContext } from "daybook";
import { setUpLogging } from "./logging.mjs";
import { findOrder } from "./orders.mjs";

setUpLogging(process.env);
const log = getLogger("shop.http");

async function route(path) {
  const id = /^\/orders\/(\d+)$/.exec(path)?.[1];
  try {
    return id ? [200, await findOrder(Number(id))] : [404, { error: "Try /orders/1" }];
  } catch (error) {
    log.error("request failed", error);
    return [500, { error: "Something went wrong" }];
  }
}

const server = createServer((request, response) => {
  const requestId = randomUUID();
  void withContext({ requestId }, async () => {
    const started = performance.now();
    const [path] = request.url.split("?");
    const [status, body] = await route(path);
    response.writeHead(status, { "content-type": "application/json", "x-request-id": requestId });
    log.info(`${request.method} ${path}`, { status, ms: Math.round(performance.now() - started) });
    response.end(`${JSON.stringify(body)}\n`);
  });
});

server.listen(Number(process.env.PORT || 4682), "127.0.0.1", () => {
  log.info(`listening on http://127.0.0.1:${server.address().port}`);
});
