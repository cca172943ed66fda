import type { HandlerOptions, LogStorage } from "@daybook/core";
import type { Authenticator } from "../authenticator.js";
import type { Fetch } from "../http/send-request.js";
import type { ScrubOptions } from "../records/prepare.js";

/** What every handler that sends records over HTTP accepts. Times are in milliseconds. */
export interface DeliveryOptions extends HandlerOptions, ScrubOptions {
  /** In a page, it may be relative. */
  readonly url: string | URL;
  readonly headers?: Readonly<Record<string, string>>;
  readonly authenticator?: Authenticator;
  /** Keeps records until they are delivered, through reloads and crashes. By default, memory. */
  readonly outbox?: LogStorage;
  /** Names the outbox in place of the URL: for a URL that changes, or that two handlers share. */
  readonly outboxName?: string;
  /** How many records may wait before the oldest are dropped. 50,000; fewer in localStorage. */
  readonly maxRecords?: number;
  /** For one attempt. By default 5 seconds, doubling to 40 for an endpoint that needs longer. */
  readonly timeout?: number;
  /** How long `flush` waits without progress before it rejects. 10 seconds by default. */
  readonly flushTimeout?: number;
  /** The longest wait between attempts, unless the endpoint asks for more. 30 seconds. */
  readonly maxBackoff?: number;
  /** Used in place of the global `fetch`. */
  readonly fetch?: Fetch;
}

export const deliveryOptionNames: readonly (keyof DeliveryOptions)[] = [
  "url",
  "headers",
  "authenticator",
  "outbox",
  "outboxName",
  "maxRecords",
  "timeout",
  "flushTimeout",
  "maxBackoff",
  "redact",
  "scrub",
  "transform",
  "fetch",
  "level",
  "filters",
  "needsStack",
];
