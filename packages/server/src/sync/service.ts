import { followedStorage } from "@daybook/dict";
import type { Route, Service, ServiceContext } from "../http/service.js";
import { measureCommits } from "../metrics/commits.js";
import { rulesFor } from "../options.js";
import { DictPool } from "./dict-pool.js";
import { SyncEndpoint } from "./endpoint.js";
import { HostedDict } from "./hosted-dict.js";
import { WatchRoute } from "./watch-route.js";
import { nameInSegment } from "./wire.js";

/** The routes that `httpSync` calls. */
export function syncService(context: ServiceContext): Service {
  const { options, limits, metrics, report } = context;
  const storage = followedStorage(options.storage);
  const onCommit = measureCommits(metrics);
  const pool = new DictPool((name) => {
    const rules = rulesFor(options, name);
    return new HostedDict(name, storage.open(name), { rules, limits, report, onCommit });
  }, limits.idleTime);
  metrics.gauge("daybook_dicts_in_memory", "Dicts that the server holds.", () => pool.size);
  const endpoint = new SyncEndpoint(pool, context);
  const watchRoute = new WatchRoute(pool, context);
  const dictRoutes = (["push", "pull", "upload"] as const).map((verb): Route => ({
    name: verb,
    path: new RegExp(`/dicts/([^/]+)/${verb}$`),
    methods: ["POST"],
    answer: ({ request, segments, caller, labels }) =>
      endpoint[verb](request, nameInSegment(segments[0]!), caller, labels),
  }));
  return {
    routes: [
      ...dictRoutes,
      {
        name: "watch",
        path: /\/dicts\/watch$/,
        methods: ["POST"],
        answer: ({ request, caller }) => watchRoute.answer(request, caller),
      },
    ],
    close() {
      endpoint.close();
      return pool.close();
    },
  };
}
