import type { Handler } from "../handler.js";
import type { LogRecord } from "../records/record.js";

/** Browsers cannot follow asynchronous calls, so there is nothing to do here but hand it over. */
export function handOver(handler: Handler, record: LogRecord): void | Promise<void> {
  return handler.handle(record);
}
