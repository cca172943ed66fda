import { handOver } from "#hand-over";
import type { JsonObject } from "../records/json.js";
import type { LogRecord } from "../records/record.js";
import { getActivity } from "./activity.js";
import { reportError, track } from "./report.js";
import type { Route } from "./plan.js";

/** Gives a record to each handler that takes it. One's failure does not affect the others. */
export function dispatch(record: LogRecord, routes: readonly Route[]): void {
  const { busy } = getActivity();
  for (const route of routes) {
    const { handler } = route;
    if (record.levelnum < route.threshold || busy.includes(handler)) continue;
    busy.push(handler);
    try {
      if (route.admits && !route.admits(record)) continue;
      deliver(route.tags ? withTagsUnder(record, route.tags) : record, route);
    } catch (error) {
      reportError(error, handler);
    } finally {
      busy.pop();
    }
  }
}

function deliver(record: LogRecord, { handler, level }: Route): void {
  if (handler.filters && !handler.filters.every((filter) => filter(record))) return;
  const result = record.levelnum < level ? handler.observe!(record) : handOver(handler, record);
  if (result?.then) track(result, handler);
}

/** A copy by descriptors, so that attributes stay lazy. The record's own tags win. */
export function withTagsUnder(record: LogRecord, tags: JsonObject): LogRecord {
  return Object.defineProperties({} as LogRecord, {
    ...Object.getOwnPropertyDescriptors(record),
    tags: { value: { ...tags, ...record.tags }, enumerable: true },
  });
}
