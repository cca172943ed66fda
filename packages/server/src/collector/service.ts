import type { StackMapper } from "@daybook/alerts/server";
import { createInspector } from "@daybook/inspector";
import { collectorProtocol, type DeliveryHandler } from "@daybook/transports";
import { rateLimit } from "../http/rate-limit.js";
import { readJson } from "../http/read-json.js";
import { Refusal, shuttingDown } from "../http/refusal.js";
import type { Call, Service, ServiceContext } from "../http/service.js";
import { keptRecords, type KeptRecords } from "../records/read-back.js";
import { RecordStore } from "../records/record-store.js";
import { recordsSite } from "../records/site.js";
import { Collector } from "./collector.js";
import { OwnRecords, type ServerHandlerOptions } from "./own-records.js";

/** What a collector offers the code that runs beside it. */
export interface Collecting {
  /** The records that the `records` option keeps. */
  readonly records: KeptRecords;
  /** A handler by which this process's own records are kept and grouped, as its clients' are. */
  readonly handler: (options?: ServerHandlerOptions) => DeliveryHandler;
}

export interface CollectorService extends Service {
  readonly api: Collecting;
  readonly startExpiring: () => void;
}

/** `/logs`, the search of what it collects, and the inspector. */
export function collectorService(context: ServiceContext, mapper: StackMapper): CollectorService {
  const { options, storage, limits, metrics, isClosing } = context;
  const collected = metrics.counter("daybook_records_total", "Log records collected.");
  collected.add(0);
  // With neither option, a released server showed records to nobody, whatever `authorize` allowed.
  const settings = options.records === false ? undefined : options.records;
  const showsRecords = settings !== undefined || options.inspector;
  const store = showsRecords ? new RecordStore(storage, settings) : undefined;
  const collector = new Collector({ ...options, mapper, store }, () => collected.add(1));
  const spendRecords = rateLimit(limits.recordsPerSecond, "records");
  const own = new OwnRecords((body, delivery) => collector.accept(body, delivery));

  async function collect({ request, caller }: Call): Promise<string> {
    const user = await caller.permit({ action: "log" });
    const { json, size } = await readJson(request, collectorProtocol.maxBodyBytes);
    const { records } = Object(json) as { records?: unknown };
    const count = Array.isArray(records) ? records.length : 0;
    spendRecords(caller.client(), Math.min(count, collectorProtocol.maxBatch));
    if (isClosing()) throw shuttingDown();
    const origin = request.headers.get("origin") ?? undefined;
    await collector.accept(json, { user, origin, size });
    return "{}";
  }

  function handler(handlerOptions?: ServerHandlerOptions): DeliveryHandler {
    store?.startExpiring();
    return own.handler(handlerOptions);
  }

  const inspector = createInspector({
    listLogs: () => storage.list(),
    recentRecords: (after) => store!.feed(after),
    listGroups: collector.listGroups,
    describeGroup: collector.describeGroup,
    rateLimit: (perRequest, unit) => rateLimit(limits.requestsPerSecond * perRequest, unit),
    refusal: (...details) => new Refusal(...details),
  });

  return {
    api: { records: keptRecords(store), handler },
    routes: [{ name: "logs", path: /\/logs$/, methods: ["POST"], answer: collect }],
    sites: [
      ...(options.inspector ? [{ name: "inspector", ...inspector }] : []),
      ...(store ? [recordsSite(store)] : []),
    ],
    checkHealth: collector.checkHealth,
    startExpiring: () => store?.startExpiring(),
    async close() {
      await own.close();
      await collector.close();
      await store?.close();
    },
  };
}
