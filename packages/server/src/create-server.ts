import { boundStorage, getLogger } from "@daybook/core";
import { ZodError } from "zod";
import { backEndService, type BackEnd } from "./back-end/service.js";
import { collectorService, type Collecting } from "./collector/service.js";
import { filesService } from "./files/service.js";
import { createCaller, type Caller } from "./http/caller.js";
import { probeStorage } from "./http/health.js";
import { originPolicy, preflightHeaders } from "./http/origins.js";
import { requirePermission } from "./http/permission.js";
import { rateLimit } from "./http/rate-limit.js";
import { checkMethod, Refusal, shuttingDown } from "./http/refusal.js";
import { Replies } from "./http/replies.js";
import type { Service, ServiceContext } from "./http/service.js";
import { mapsService } from "./maps/service.js";
import { Metrics, metricsType } from "./metrics/registry.js";
import { measureRequests, type RequestLabels } from "./metrics/requests.js";
import { checkOptions, resolveLimits, type ServerOptions } from "./options.js";
import { describeIssue } from "./sync/messages.js";
import { syncService } from "./sync/service.js";

export interface DaybookServer extends BackEnd, Collecting {
  /** A standard handler. It goes by the end of the path, so it can be mounted under any prefix. */
  readonly fetch: (request: Request, connection?: unknown) => Promise<Response>;
  /**
   * Removes the files that have been unused for `limits.fileGraceTime`, and abandoned uploads. The
   * server does so by itself. Call this where timers do not run, as on an edge runtime.
   */
  readonly sweepFiles: () => Promise<void>;
  /** Answers the long polls, stops the followers, finishes the writes under way, and releases the logs. */
  readonly close: () => Promise<void>;
}

const repeatSilence = 10_000;
const replyHeaders: Readonly<Record<string, string>> = {
  "content-type": "application/json",
  "cache-control": "no-store",
  "x-content-type-options": "nosniff",
};

/** Serves `/dicts/:name/…` for `httpSync` and files, `/logs` for `collectorHandler`, `/health` and `/metrics`. */
export function createServer(options: ServerOptions): DaybookServer {
  checkOptions(options);
  const { storage, authorize, logger, allowedOrigins = [] } = options;
  const limits = resolveLimits(options.limits);
  const checkOrigin = originPolicy(allowedOrigins, !!authorize);
  const spendRequest = rateLimit(limits.requestsPerSecond, "requests");
  const replies = new Replies();
  let connections = 0;
  let closing: Promise<void> | undefined;
  let lastReport = { text: "", time: 0 };
  const metrics = new Metrics();
  const faults = metrics.counter("daybook_faults_total", "Faults of the server's own.");
  faults.add(0);
  metrics.gauge("daybook_requests_in_flight", "Requests under way.", () => connections);
  const context: ServiceContext = {
    options,
    storage: boundStorage(storage),
    limits,
    metrics,
    report,
    isClosing: () => !!closing,
  };
  const backEnd = backEndService(context);
  const files = filesService(context);
  const maps = mapsService(context);
  const collector = collectorService(context, maps.mapper);
  const services: Service[] = [syncService(context), files, maps, collector, backEnd];
  const routes = services.flatMap((service) => service.routes);
  const sites = services.flatMap((service) => service.sites ?? []);

  /** While storage is down every request fails alike, which is worth one record. */
  function report(error: unknown): void {
    faults.add(1);
    const next = { text: String(error), time: Date.now() };
    if (next.text === lastReport.text && next.time < lastReport.time + repeatSilence) return;
    lastReport = next;
    (logger ?? getLogger("daybook.server")).error("The server met a fault", { error });
  }

  /** Refuses a request that the server has no room for. */
  function admit(request: Request, connection: unknown): Caller {
    if (closing) throw shuttingDown();
    if (connections > limits.connections) {
      const message = `The server holds ${limits.connections} requests at once.`;
      throw new Refusal(429, "connections", message, { "retry-after": "1" });
    }
    return createCaller(request, connection, options, spendRequest);
  }

  async function answer(
    request: Request,
    connection: unknown,
    labels: RequestLabels,
  ): Promise<string | Response> {
    const { pathname } = new URL(request.url);
    if (pathname.endsWith("/health")) {
      labels.route = "health";
      checkMethod(request, ["GET", "HEAD"]);
      if (closing) throw shuttingDown();
      await probeStorage(storage);
      for (const service of services) await service.checkHealth?.();
      return '{"status":"ok"}';
    }
    // No limit applies, since a server that has no room is the one to look at.
    if (pathname.endsWith("/metrics")) {
      labels.route = "metrics";
      checkMethod(request, ["GET", "HEAD"]);
      await requirePermission(authorize, request, { action: "read-metrics" });
      const headers = { ...replyHeaders, "content-type": metricsType };
      return new Response(metrics.format(), { headers });
    }
    for (const route of routes) {
      const match = route.path.exec(pathname);
      if (!match) continue;
      labels.route = route.name;
      checkMethod(request, route.methods);
      const caller = admit(request, connection);
      return route.answer({ request, caller, segments: match.slice(1), labels });
    }
    throw new Refusal(404, "not-found", "There is no such route.");
  }

  function toRefusal(error: unknown): Refusal {
    if (error instanceof Refusal) return error;
    if (error instanceof ZodError) return new Refusal(400, "invalid", describeIssue(error));
    report(error);
    // The cause may name files or hosts, so it goes to the server's log alone.
    return new Refusal(503, "unavailable", "The server met a fault, which its log describes.");
  }

  return {
    ...backEnd.api,
    ...collector.api,
    sweepFiles: files.sweep,
    fetch: measureRequests(metrics, async (request, connection, labels) => {
      let headers = { ...replyHeaders };
      connections++;
      // Not at once, since an edge runtime allows no timer outside a request.
      files.startSweeping();
      collector.startExpiring();
      try {
        const sharing = checkOrigin(request);
        const site = sites.find(({ serves }) => serves(request));
        if (site) {
          labels.route = site.name;
          const reply = await site.answer(request, admit(request, connection));
          if (typeof reply !== "string") return reply;
          return await replies.create(reply, headers, request, connection);
        }
        headers = { ...headers, ...sharing };
        if (request.method === "OPTIONS") {
          headers = { ...headers, ...preflightHeaders(request) };
          return new Response(null, { status: 204, headers });
        }
        const reply = await answer(request, connection, labels);
        if (typeof reply === "string")
          return await replies.create(reply, headers, request, connection);
        for (const [name, value] of Object.entries(sharing)) reply.headers.set(name, value);
        return reply;
      } catch (error) {
        const { status, code, message, headers: extra } = toRefusal(error);
        const body = JSON.stringify({ error: { code, message } });
        return new Response(body, { status, headers: { ...headers, ...extra } });
      } finally {
        connections--;
      }
    }),
    close() {
      closing ??= Promise.all(services.map((service) => service.close())).then(() => {});
      return closing;
    },
  };
}
