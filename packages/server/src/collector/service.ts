import type { StackMapper } from "@daybook/alerts/server";
import { createInspector } from "@daybook/inspector";
import { collectorProtocol } from "@daybook/transports";
import { rateLimit } from "../http/rate-limit.js";
import { readJson } from "../http/read-json.js";
import { Refusal, shuttingDown } from "../http/refusal.js";
import type { Call, Service, ServiceContext } from "../http/service.js";
import { Collector } from "./collector.js";

/** `/logs`, and the inspector that shows what it collects. */
export function collectorService(context: ServiceContext, mapper: StackMapper): Service {
  const { options, storage, limits, metrics, isClosing } = context;
  const collected = metrics.counter("daybook_records_total", "Log records collected.");
  collected.add(0);
  const collector = new Collector({ ...options, mapper }, () => collected.add(1));
  const spendRecords = rateLimit(limits.recordsPerSecond, "records");

  async function collect({ request, caller }: Call): Promise<string> {
    const user = await caller.permit({ action: "log" });
    const { json } = await readJson(request, collectorProtocol.maxBodyBytes);
    const { records } = Object(json) as { records?: unknown };
    const count = Array.isArray(records) ? records.length : 0;
    spendRecords(caller.client(), Math.min(count, collectorProtocol.maxBatch));
    if (isClosing()) throw shuttingDown();
    const origin = request.headers.get("origin") ?? undefined;
    await collector.accept(json, { user, origin });
    return "{}";
  }

  const inspector = createInspector({
    listLogs: () => storage.list(),
    recentRecords: collector.recent,
    listGroups: collector.listGroups,
    describeGroup: collector.describeGroup,
    rateLimit: (perRequest, unit) => rateLimit(limits.requestsPerSecond * perRequest, unit),
    refusal: (...details) => new Refusal(...details),
  });

  return {
    routes: [{ name: "logs", path: /\/logs$/, methods: ["POST"], answer: collect }],
    site: options.inspector ? inspector : undefined,
    close: () => collector.close(),
  };
}
