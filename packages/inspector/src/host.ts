// What the inspector needs of the server that mounts it. It knows nothing else of that server.
import type { GroupDetails, GroupSummary, StatusChange } from "@daybook/alerts/server";
import type { FeedPage } from "./messages.js";

/** What the inspector asks `authorize` about. */
export type InspectorAccess =
  | { readonly action: "read"; readonly dict: string }
  | { readonly action: "read-logs" | "manage-errors" };

/** The sender of one request. */
export interface InspectorCaller {
  /** Resolves with the user's name, or rejects with a refusal. It counts towards the rate limit. */
  readonly permit: (access: InspectorAccess) => Promise<string | undefined>;
  /** Asks without refusing, and without counting. */
  readonly may: (access: InspectorAccess) => Promise<boolean>;
  /** Tells callers apart before anything is known of their user. */
  readonly address: () => string;
}

/** The server, as the inspector sees it. */
export interface InspectorHost {
  /** The names of every log in the server's storage. */
  readonly listLogs: () => Promise<readonly string[]>;
  /** The latest collected records, or those after an earlier page's cursor. */
  readonly recentRecords: (after: number) => Promise<FeedPage>;
  readonly listGroups: () => Promise<GroupSummary[]>;
  /** A group of errors, if there is one of that id. Its status is set first, if one is given. */
  readonly describeGroup: (id: string, status?: StatusChange) => Promise<GroupDetails | undefined>;
  /** A limit of so many units for each request that a caller may make. Spending past it throws. */
  readonly rateLimit: (perRequest: number, unit: string) => (caller: string, cost: number) => void;
  /** An error that the server turns into this reply. */
  readonly refusal: (
    status: number,
    code: string,
    message: string,
    headers?: Record<string, string>,
  ) => Error;
}
