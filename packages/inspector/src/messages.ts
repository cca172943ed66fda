// What the page and the server say to each other, beside the sync protocol's pulls.
import type { GroupSummary } from "@daybook/alerts/server";
import type { JsonObject } from "@daybook/core";

/** The reply to `POST /inspector/api/overview`: what this user may see. */
export interface Overview {
  /** Sorted. */
  readonly dicts: readonly string[];
  readonly mayReadRecords: boolean;
}

/** The reply to `POST /inspector/api/errors`. */
export interface ErrorList {
  readonly groups: readonly GroupSummary[];
  /** Whether this user may resolve and mute them. */
  readonly mayManage: boolean;
  /** The server's clock, which the groups' times go by. */
  readonly now: number;
}

/** The reply to `POST /inspector/api/records`. */
export interface FeedPage {
  /** Oldest first, as `recordToJson` writes them. */
  readonly records: JsonObject[];
  /** Pass this to get only what comes after these records. */
  readonly cursor: number;
}
