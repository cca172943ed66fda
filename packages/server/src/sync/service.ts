import type { Route, Service, ServiceContext } from "../http/service.js";
import { checkRules } from "../options.js";
import { DictPool } from "./dict-pool.js";
import { SyncEndpoint } from "./endpoint.js";
import { HostedDict } from "./hosted-dict.js";
import { WatchRoute } from "./watch-route.js";
import { nameInSegment } from "./wire.js";

/** The routes that `httpSync` calls. */
export function syncService(context: ServiceContext): Service {
  const { options, storage, limits, report } = context;
  const pool = new DictPool((name) => {
    const given = typeof options.rules === "function" ? options.rules(name) : options.rules;
    const rules = checkRules(given);
    return new HostedDict(name, storage.open(name), { rules, limits, report });
  }, limits.idleTime);
  const endpoint = new SyncEndpoint(pool, context);
  const watchRoute = new WatchRoute(pool, context);
  const dictRoutes = (["push", "pull", "upload"] as const).map((verb): Route => ({
    path: new RegExp(`/dicts/([^/]+)/${verb}$`),
    methods: ["POST"],
    answer: ({ request, segments, caller }) =>
      endpoint[verb](request, nameInSegment(segments[0]!), caller),
  }));
  return {
    routes: [
      ...dictRoutes,
      {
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
