// A server passes its verdict on a record as it came, before any handler's transform and scrubbing.
import { readFault, verdictOn, type Verdict } from "@daybook/alerts";
import { errorOf, type LogRecord } from "@daybook/core";
import type { Scrubber } from "../scrub/scrubber.js";
import type { ScrubOptions } from "../records/prepare.js";

/** The server's verdict on `logged`, if any, with nothing in it that was taken out of `record`. */
export type VerdictReader = (record: LogRecord, logged: LogRecord) => Verdict | undefined;

export function verdictReader(
  { scrub, transform }: ScrubOptions,
  scrubber: Scrubber,
): VerdictReader {
  return (record, logged) => {
    const verdict = verdictOn(logged);
    // The server has scrubbed card numbers itself.
    if (!verdict || !(scrub || transform)) return verdict;
    return {
      ...verdict,
      // Few events become alerts, and only those need it.
      get fault() {
        const fault = scrubFault(verdict.fault, scrubber);
        const stack = errorOf(record)?.stack ?? "";
        const isIntact =
          stack === (errorOf(logged)?.stack ?? "") ||
          fault[0]?.frames.every(
            (frame) => stack.includes(frame.file) && stack.includes(frame.function),
          );
        return isIntact ? fault : readFault(record);
      },
    };
  };
}

function scrubFault(fault: Verdict["fault"], { text }: Scrubber): Verdict["fault"] {
  return JSON.parse(JSON.stringify(fault), (_key, data: unknown) =>
    typeof data === "string" ? text(data) : data,
  ) as Verdict["fault"];
}
