import type { LogRecord } from "@daybook/core";
import { hideSecrets } from "./secrets.js";

export interface OutgoingRecord extends LogRecord {
  /** The URL of the page or worker that logged it. */
  readonly page?: string;
}

/** A record as it leaves the machine: with its page, and by default without secrets. */
export function toOutgoing(record: LogRecord, { redact }: { redact?: boolean }): OutgoingRecord {
  const outgoing = { page: globalThis.location?.href, ...record };
  return redact === false ? outgoing : hideSecrets(outgoing);
}
