import { handOver } from "#platform";
import type { Handler } from "./handler.js";
import type { LogRecord } from "./record.js";
import { reportError, track } from "./report.js";
import type { Route } from "./routing.js";

/** The handlers on the call stack. What one of them logs goes to the others only. */
const busy: Handler[] = [];

/** Gives a record to each handler that takes it. One's failure does not affect the others. */
export function dispatch(record: LogRecord, routes: readonly Route[]): void {
  for (const route of routes) {
    const { handler } = route;
    if (record.levelnum < route.threshold || busy.includes(handler)) continue;
    busy.push(handler);
    try {
      if (!handler.filters?.some((filter) => !filter(record))) {
        const result =
          record.levelnum < route.level ? handler.observe!(record) : handOver(handler, record);
        if (result?.then) track(result, handler);
      }
    } catch (error) {
      reportError(error, handler);
    } finally {
      busy.pop();
    }
  }
}
