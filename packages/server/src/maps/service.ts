import { StackMapper } from "@daybook/alerts/server";
import { getLogger, reportError } from "@daybook/core";
import { isFull } from "@daybook/files/server";
import { Refusal } from "../http/refusal.js";
import type { Call, Route, Service, ServiceContext } from "../http/service.js";
import { MapsEndpoint } from "./endpoint.js";
import { MapStore } from "./map-store.js";
import { listingTime } from "./release-index.js";
import { UploadedMaps } from "./uploaded-maps.js";

export interface MapsService extends Service {
  readonly mapper: StackMapper;
}

type Action = (endpoint: MapsEndpoint, request: Request, user?: string) => Promise<object>;

/** The source maps that the collector applies, and the routes that take them. None gives one back. */
export function mapsService({ options, report }: ServiceContext): MapsService {
  const logger = () => options.logger ?? getLogger("daybook.server");
  const store = options.files && new MapStore(options.files);
  const endpoint = store && new MapsEndpoint(store, report);
  const uploaded = store && new UploadedMaps(store, report);
  const mapper = new StackMapper(options.sourceMaps, reportError, {
    uploads: uploaded && ((script) => uploaded.find(script)),
    warn: (message) => logger().warn(message),
  });
  const unfinished = new Set<Promise<unknown>>();

  const publish: Action = async (endpoint, request, user) => {
    const [{ app, release, scripts }, reply] = await endpoint.receiveRelease(request);
    if (reply.missing.length > 0) return reply;
    uploaded?.refresh();
    const maps = scripts.filter(({ map }) => map).length;
    logger().info("Source maps were uploaded", { app, release, maps, ...(user && { user }) });
    return { ...reply, activeIn: listingTime };
  };

  async function answer(action: Action, { request, caller }: Call): Promise<string> {
    const user = await caller.permit({ action: "upload-maps" });
    if (!endpoint) {
      const message =
        "This server has no file store for source maps. Give createServer the option files.";
      throw new Refusal(404, "no-files", message);
    }
    const work = action(endpoint, request, user);
    unfinished.add(work);
    try {
      return JSON.stringify(await work);
    } catch (error) {
      if (!isFull(error)) throw error;
      report(error);
      throw new Refusal(507, "store-full", "The server has no room left for source maps.");
    } finally {
      unfinished.delete(work);
    }
  }

  function route(path: RegExp, action: Action): Route {
    return { name: "source-maps", path, methods: ["POST"], answer: (call) => answer(action, call) };
  }

  return {
    mapper,
    routes: [
      route(/\/source-maps\/map$/, (endpoint, request) => endpoint.receiveMap(request)),
      route(/\/source-maps\/release$/, publish),
    ],
    async close() {
      await Promise.allSettled(unfinished);
    },
  };
}
