// What a page adds to the records that it sends: who met them, and what led to an error.
import { levels, sharedState, type LogRecord } from "@daybook/core";
import { randomId } from "../records/record-id.js";
import type { Scrubber } from "../scrub/scrubber.js";
import { currentTrail } from "./breadcrumbs/trail.js";

const visitorKey = "daybook-visitor";

/**
 * In a page or a worker, adds the tags `visitor` and `userAgent`, and to an error `breadcrumbs`.
 * The record's own tags win, so a relayed record keeps what its page said.
 */
export function withPageTags(record: LogRecord, scrubber: Scrubber): LogRecord {
  if (!globalThis.location) return record;
  const userAgent = globalThis.navigator?.userAgent;
  const breadcrumbs = record.levelnum >= levels.error ? currentTrail(scrubber.text) : [];
  const tags = {
    ...(record.tags.visitor === undefined && { visitor: visitorId() }),
    ...(userAgent && { userAgent }),
    ...(breadcrumbs.length > 0 && { breadcrumbs }),
    ...record.tags,
  };
  return { ...record, tags };
}

/** A random id that says nothing of the person, and is the same in each of their tabs and visits. */
function visitorId(): string {
  return sharedState("daybook.visitor.1", () => {
    const fresh = randomId();
    try {
      const id = localStorage.getItem(visitorKey) || fresh;
      localStorage.setItem(visitorKey, id);
      return id;
    } catch {
      // A worker has no localStorage, and a page may be denied it.
      return fresh;
    }
  });
}
