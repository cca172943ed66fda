// What every network handler does to a record first, before any part of it is cut, quoted or stored.
import type { LogRecord } from "@daybook/core";
import { scrubRecord } from "../scrub/scrub-record.js";
import { createScrubber, type Scrubber, type ScrubRule } from "../scrub/scrubber.js";
import { applyTransform, type Transform } from "./transform.js";

export interface ScrubOptions {
  /** What to replace in all of a record's text, beside card numbers. */
  readonly scrub?: readonly ScrubRule[];
  /** Changes or drops a record for this handler alone. Its result is scrubbed. */
  readonly transform?: Transform;
  /** `false` sends what is hidden by default, card numbers too, as it was logged. */
  readonly redact?: boolean;
}

export interface Preparation {
  readonly scrubber: Scrubber;
  /** Transforms and scrubs. It gives nothing for a record that the transform drops or fails on. */
  readonly prepare: (record: LogRecord) => LogRecord | undefined;
}

/** `hideSecrets` is what the handler does to its records later, if anything. */
export function createPreparation(
  { scrub, transform, redact }: ScrubOptions,
  report: (error: unknown) => void,
  hideSecrets?: (record: LogRecord) => LogRecord,
): Preparation {
  if (transform !== undefined && typeof transform !== "function") {
    throw new TypeError("`transform` must be a function.");
  }
  const scrubber = createScrubber(scrub, redact !== false);
  return {
    scrubber,
    prepare(logged) {
      const record = transform ? applyTransform(logged, transform, report) : logged;
      const scrubbed = record && scrubRecord(record, scrubber);
      // A pattern may have replaced the name by which a secret is known.
      return scrubbed !== record && scrub && hideSecrets
        ? scrubRecord(hideSecrets(record!), scrubber)
        : scrubbed;
    },
  };
}
