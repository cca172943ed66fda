import { checkKeys } from "@daybook/core";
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
  /** Milliseconds that a request may go without a byte of its reply. 30 seconds by default. */
  readonly timeout?: number;
  /** `include` sends cookies to a server on another origin. */
  readonly credentials?: "omit" | "same-origin" | "include";
  readonly fetch?: Fetch;
}

/** Throws unless these are `httpSync`'s options. */
export function serverUrlOf(options: HttpSyncOptions): URL {
  const base = resolveUrl(options?.url, "httpSync");
  const keys = ["url", "authenticator", "live", "history", "timeout", "credentials", "fetch"];
  checkKeys(options, keys, "httpSync");
  const { timeout } = options;
  if (timeout !== undefined && !(Number(timeout) > 0)) {
    throw new TypeError("httpSync's timeout must be a number of milliseconds above 0.");
  }
  return base;
}
