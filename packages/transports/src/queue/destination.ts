import type { LogRecord } from "@daybook/core";
import type { HttpReply } from "../http/send-request.js";

/** What a destination may do while it sends one batch. */
export interface Attempt {
  /** Rejects, so that the batch is tried again, unless the reply accepts or refuses the records. */
  readonly post: (
    body: string | Uint8Array,
    headers?: Record<string, string>,
  ) => Promise<HttpReply>;
  /** Reports that records were refused for good. */
  readonly refused: (reason: string, count: number) => void;
}

/** One kind of endpoint: how records become lines, and how lines are sent. */
export interface Destination {
  /** Stands in errors, and in the outbox's name. */
  readonly name: string;
  /** The options that its handler has besides the common ones. */
  readonly ownOptions?: readonly string[];
  /** The most lines that `take` is shown. */
  readonly maxBatch: number;
  /** The least time between requests, in milliseconds. */
  readonly interval?: number;
  /** A status of 500 or more that will not change if the request is repeated. */
  readonly isFinal?: (status: number) => boolean;
  /** A record as one line of JSON, already cut to what the endpoint takes. */
  encode(record: LogRecord): string;
  /** How many of the lines, at least one, go in the next request. */
  take(lines: readonly string[]): number;
  /** Resolves with false to have the same lines taken again, as after making batches smaller. */
  send(lines: readonly string[], attempt: Attempt): Promise<boolean>;
}
