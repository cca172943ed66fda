import { StackMapper } from "@daybook/alerts/server";
import { getLogger, reportError } from "@daybook/core";
import type { Service, ServiceContext } from "../http/service.js";

export interface MapsService extends Service {
  readonly mapper: StackMapper;
}

/** The source maps that the collector applies. */
export function mapsService({ options }: ServiceContext): MapsService {
  const warn = (message: string) => (options.logger ?? getLogger("daybook.server")).warn(message);
  const mapper = new StackMapper(options.sourceMaps, reportError, { warn });
  return { mapper, routes: [], close: () => Promise.resolve() };
}
