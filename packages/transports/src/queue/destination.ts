import type { LogRecord } from "@daybook/core";
import type { EndpointReply, EndpointTraits } from "../http/endpoint.js";
import type { Scrubber } from "../scrub/scrubber.js";

/** What a destination may do while it sends one batch. */
export interface Attempt {
  /** Rejects, so that the batch is tried again, unless the reply accepts or refuses the records. */
  readonly post: (
    body: string | Uint8Array,
    headers?: Record<string, string>,
  ) => Promise<EndpointReply>;
  /** The page is going, so that nothing before the post may wait. */
  readonly isLast?: boolean;
  /** Reports that records were refused for good. */
  readonly refused: (reason: string, count: number) => void;
}

/** One kind of endpoint: how records become lines, and how lines are sent. */
export interface Destination extends EndpointTraits {
  /** Stands in errors, and in the outbox's name. */
  readonly name: string;
  /** The options that its handler has besides the common ones. */
  readonly ownOptions?: readonly string[];
  /** The most lines that `take` is shown. */
  readonly maxBatch: number;
  /** The least time between requests, in milliseconds. */
  readonly interval?: number;
  /** Adds to a record that is to be sent, before the transform sees it. */
  readonly addTags?: (record: LogRecord, scrubber: Scrubber) => LogRecord;
  /** A record as one line of JSON, already cut to what the endpoint takes. */
  encode(record: LogRecord): string;
  /** How many of the lines, at least one, go in the next request, whose body may have a limit. */
  take(lines: readonly string[], maxBodyBytes?: number): number;
  /** One body for all that the handler's gate still holds back when its process exits. */
  lastBody?(lines: readonly string[]): string;
  /** Resolves with false to have the same lines taken again, as after making batches smaller. */
  send(lines: readonly string[], attempt: Attempt): Promise<boolean>;
}
