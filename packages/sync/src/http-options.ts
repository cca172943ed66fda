import { checkKeys, parseDuration } from "@daybook/core";
import { resolveUrl, type Authenticator, type Fetch } from "@daybook/transports";

export interface HttpSyncOptions {
  /** The server's base URL. In a page it may be relative. */
  readonly url: string | URL;
  readonly authenticator?: Authenticator;
  /**
   * Whether to hold a connection for others' writes, which on Node keeps the process alive until
   * `close`. Without it they arrive with each push and `sync()`. True by default.
   */
  readonly live?: boolean;
  /**
   * With `false`, a new device starts from the server's current state, and its `history` and `at`
   * reach back only that far. True by default.
   */
  readonly history?: boolean;
  /**
   * How long a request may go without a byte of its reply: milliseconds, or a duration such as
   * `"30s"`, which is the default. 0 sets no limit.
   */
  readonly timeout?: number | string;
  /** `include` sends cookies to a server on another origin. */
  readonly credentials?: "omit" | "same-origin" | "include";
  readonly fetch?: Fetch;
}

/** Throws unless these are `httpSync`'s options. */
export function serverUrlOf(options: HttpSyncOptions): URL {
  const base = resolveUrl(options?.url, "httpSync");
  const keys = ["url", "authenticator", "live", "history", "timeout", "credentials", "fetch"];
  checkKeys(options, keys, "httpSync");
  return base;
}

const defaultTimeout = 30_000;

/** In milliseconds. A bad one only gets a warning, since it is no reason to keep a user from their data. */
export function timeoutOf({ timeout }: Pick<HttpSyncOptions, "timeout">): number {
  // An environment variable that is not set may be empty.
  const text = String(timeout ?? "").trim();
  if (text === "") return defaultTimeout;
  const milliseconds = parseDuration(text) ?? Number(text);
  if (milliseconds >= 0) return milliseconds || Infinity;
  const advice = 'Give milliseconds, a duration such as "30s", or 0 for no limit.';
  console.warn(`Daybook: httpSync ignores the timeout ${text}. ${advice}`);
  return defaultTimeout;
}
