// What the page and the server say to each other, beside the sync protocol's pulls.

/** The reply to `GET /inspector/api/overview`: what this user may see. */
export interface Overview {
  /** Sorted. */
  readonly dicts: readonly string[];
  readonly mayReadRecords: boolean;
}
