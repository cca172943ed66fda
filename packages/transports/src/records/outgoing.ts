import type { LogRecord } from "@daybook/core";
import { hideSecretsInDumps } from "#platform";
import type { OutgoingRecord } from "./outgoing-record.js";
import { hideSecrets } from "./secrets.js";

/**
 * A prepared record as it leaves the machine: by default without secrets. This is the costly step,
 * so it is left until a record is known to go.
 */
export function toOutgoing(
  record: LogRecord,
  { redact }: { redact?: boolean },
  hideInDumps = hideSecretsInDumps,
): OutgoingRecord {
  return redact === false ? record : hideSecrets(record, hideInDumps);
}
