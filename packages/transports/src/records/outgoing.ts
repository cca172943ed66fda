import type { LogRecord } from "@daybook/core";
import { hideSecrets } from "./secrets.js";

export interface OutgoingRecord extends LogRecord {
  /** The URL of the page or worker that logged it. */
  readonly page?: string;
}

/**
 * A prepared record as it leaves the machine: by default without secrets. This is the costly step,
 * so it is left until a record is known to go.
 */
export function toOutgoing(record: LogRecord, { redact }: { redact?: boolean }): OutgoingRecord {
  return redact === false ? record : hideSecrets(record);
}
