import type { LogRecord } from "@daybook/core";

export interface OutgoingRecord extends LogRecord {
  /** The URL of the page or worker that logged it. */
  readonly page?: string;
}
