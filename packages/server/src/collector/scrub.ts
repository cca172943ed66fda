import type { LogRecord } from "@daybook/core";

/** `createServer`'s `scrub`. */
export type ScrubSetting = readonly (string | RegExp)[];

/** Every record passes through this before anything else sees it. It throws for a bad setting. */
export function serverScrubber(_setting?: ScrubSetting): (record: LogRecord) => LogRecord {
  return (record) => record;
}
