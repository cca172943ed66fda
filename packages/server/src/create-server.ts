import { getLogger } from "@daybook/core";
import { collectorProtocol } from "@daybook/transports";
import { ZodError } from "zod";
import { createCollector } from "./collector/collector.js";
import { probeStorage } from "./http/health.js";
import { originPolicy, preflightHeaders } from "./http/origins.js";
import { requirePermission } from "./http/permission.js";
import { addressOf, rateLimit } from "./http/rate-limit.js";
import { readJson } from "./http/read-json.js";
import { Refusal, shuttingDown } from "./http/refusal.js";
import { createInspector } from "./inspector/inspector.js";
import { checkOptions, resolveLimits, type ServerOptions } from "./options.js";
import { SyncEndpoint, type Permit } from "./sync/endpoint.js";
import { describeIssue } from "./sync/messages.js";

export interface DaybookServer {
  /** A standard handler. It goes by the end of the path, so it can be mounted under any prefix. */
  readonly fetch: (request: Request, connection?: unknown) => Promise<Response>;
  /** Answers the long polls, finishes the commits under way, and releases the storage's logs. */
  readonly close: () => Promise<void>;
}

const route = /\/(?:dicts\/([^/]+)\/(push|pull)|(logs|health))$/;
const repeatSilence = 10_000;

/** Serves `/dicts/:name/…` for `httpSync`, `/logs` for `collectorHandler`, and `/health`. */
export function createServer(options: ServerOptions): DaybookServer {
  checkOptions(options);
  const { storage, authorize, logger, allowedOrigins = [], clientKey } = options;
  const limits = resolveLimits(options.limits);
  const checkOrigin = originPolicy(allowedOrigins, !!authorize);
  const spendRequest = rateLimit(limits.requestsPerSecond, "requests");
  const spendRecords = rateLimit(limits.recordsPerSecond, "records");
  const sync = new SyncEndpoint(options, limits, report);
  const collector = createCollector({ storage, logger });
  const inspector = options.inspector ? createInspector(options, limits, collector) : undefined;
  let connections = 0;
  let closing: Promise<void> | undefined;
  let lastReport = { text: "", time: 0 };

  /** While storage is down every request fails alike, which is worth one record. */
  function report(error: unknown): void {
    const next = { text: String(error), time: Date.now() };
    if (next.text === lastReport.text && next.time < lastReport.time + repeatSilence) return;
    lastReport = next;
    (logger ?? getLogger("daybook.server")).error("The server met a fault", { error });
  }

  /** Refuses a request that the server has no room for, and charges it once its user is known. */
  function admit(request: Request, connection: unknown) {
    if (closing) throw shuttingDown();
    if (connections > limits.connections) {
      const message = `The server holds ${limits.connections} requests at once.`;
      throw new Refusal(429, "connections", message, { "retry-after": "1" });
    }
    const address = () => `at ${clientKey?.(request) ?? addressOf(connection)}`;
    let client: string | undefined;
    const permit: Permit = async (access) => {
      const user = await requirePermission(authorize, request, access);
      if (client !== undefined) return user;
      client = user ? `user ${user}` : address();
      spendRequest(client);
      return user;
    };
    return { permit, address, client: () => client! };
  }

  async function answer(request: Request, connection: unknown): Promise<string> {
    const [, segment, verb, fixed] = route.exec(new URL(request.url).pathname) ?? [];
    if (!verb && !fixed) throw new Refusal(404, "not-found", "There is no such route.");
    const methods = fixed === "health" ? ["GET", "HEAD"] : ["POST"];
    if (!methods.includes(request.method)) {
      throw new Refusal(405, "method", `This route takes ${methods[0]}.`, {
        allow: methods.join(),
      });
    }
    if (closing) throw shuttingDown();
    if (fixed === "health") return probeStorage(storage).then(() => '{"status":"ok"}');

    const { permit, client } = admit(request, connection);
    if (verb === "push" || verb === "pull") return sync[verb](request, segment!, permit);

    const user = await permit({ action: "log" });
    const { json } = await readJson(request, collectorProtocol.maxBodyBytes);
    const { records } = Object(json) as { records?: unknown };
    const count = Array.isArray(records) ? records.length : 0;
    spendRecords(client(), Math.min(count, collectorProtocol.maxBatch));
    if (closing) throw shuttingDown();
    const origin = request.headers.get("origin") ?? undefined;
    return JSON.stringify((await collector.accept(json, { user, origin })) ?? {});
  }

  function toRefusal(error: unknown): Refusal {
    if (error instanceof Refusal) return error;
    if (error instanceof ZodError) return new Refusal(400, "invalid", describeIssue(error));
    report(error);
    // The cause may name files or hosts, so it goes to the server's log alone.
    return new Refusal(503, "unavailable", "The server met a fault, which its log describes.");
  }

  return {
    async fetch(request, connection) {
      let headers: Record<string, string> = {
        "content-type": "application/json",
        "cache-control": "no-store",
        "x-content-type-options": "nosniff",
      };
      connections++;
      try {
        const sharing = checkOrigin(request);
        // The apps' origins get no CORS headers here: only the inspector's own page may read it.
        if (inspector?.serves(request)) {
          const reply = await inspector.answer(request, admit(request, connection));
          return typeof reply === "string" ? new Response(reply, { headers }) : reply;
        }
        headers = { ...headers, ...sharing };
        if (request.method === "OPTIONS") {
          headers = { ...headers, ...preflightHeaders(request) };
          return new Response(null, { status: 204, headers });
        }
        return new Response(await answer(request, connection), { headers });
      } catch (error) {
        const { status, code, message, headers: extra } = toRefusal(error);
        const body = JSON.stringify({ error: { code, message } });
        return new Response(body, { status, headers: { ...headers, ...extra } });
      } finally {
        connections--;
      }
    },
    close: () => (closing ??= Promise.all([sync.close(), collector.close()]).then(() => {})),
  };
}
