import { memoryHandler, type MemoryHandler, type MemoryHandlerOptions } from "./memory.js";
import { resolveLevel } from "../records/levels.js";
import { getTree, toKey } from "../loggers/namespace.js";
import type { Route } from "../loggers/plan.js";
import { change } from "../loggers/settings.js";

export interface CaptureOptions extends MemoryHandlerOptions {
  /** The namespace to capture: by default the one that the top-level `getLogger` uses. */
  readonly namespace?: string | readonly string[];
}

export interface CapturedLogs extends Pick<
  MemoryHandler,
  "records" | "lines" | "clear" | "read" | "scan"
> {
  /** The records' messages, oldest first. */
  readonly messages: string[];
  /** Gives the records back to the configured handlers. What was captured stays readable. */
  readonly stop: () => void;
}

/**
 * For tests: until `stop`, every logger's records at every level come here and go to no handler,
 * whatever the code under test configures. Its tags, redaction and `throwAt` still apply.
 */
export function captureLogs(options: CaptureOptions = {}): CapturedLogs {
  const tree = getTree(toKey(options.namespace ?? []));
  const handler = memoryHandler({ maxRecords: Infinity, ...options });
  const level = resolveLevel(options.level ?? 0);
  const route: Route = { handler, level, threshold: level };

  function setRoutes(routes: readonly Route[]): void {
    change(tree, {}, () => {
      tree.routes = routes.length > 0 ? routes : undefined;
    });
  }

  setRoutes([...(tree.routes ?? []), route]);
  return Object.defineProperties(handler, {
    messages: { get: () => handler.records.map((record) => record.message) },
    stop: { value: () => setRoutes(tree.routes?.filter((other) => other !== route) ?? []) },
  }) as MemoryHandler & CapturedLogs;
}
