/** A request about to be sent. An authenticator changes its URL or headers in place. */
export interface OutgoingRequest {
  readonly method: string;
  readonly url: URL;
  readonly headers: Headers;
  readonly body: string | Uint8Array | undefined;
}

/** Runs before every attempt. */
export interface Authenticator {
  (request: OutgoingRequest): void | Promise<void>;
  /** Forgets cached credentials after a 401. If it is there, the request is tried once more. */
  refresh?(): void | Promise<void>;
}
