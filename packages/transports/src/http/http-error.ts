/** A request that failed. It never holds the URL or a credential, so it is safe to log. */
export class HttpError extends Error {
  override name = "HttpError";
  /** The time-out that ran out, in milliseconds, if that is what happened. */
  declare timeout?: number;
  /** Set if the request as such, or the account, was refused: that lasts until somebody mends it. */
  declare isLasting?: boolean;

  constructor(
    message: string,
    /** The reply's status, if there was a reply. */
    readonly status?: number,
    /** The wait that the server asked for, in milliseconds. */
    readonly retryAfter?: number,
  ) {
    super(message);
  }
}

/** The error for an unwelcome reply. Thrown in the retry loop, it has `Retry-After` honoured. */
export function replyError(
  { status, headers }: { readonly status: number; readonly headers: Headers },
  message = `HTTP ${status}`,
): HttpError {
  const header = headers.get("retry-after") ?? "";
  // A date is measured against the server's own clock, since ours may be years off.
  const wait = /^[\d.]+$/.test(header)
    ? Number(header) * 1000
    : Date.parse(header) - (Date.parse(headers.get("date") ?? "") || Date.now());
  return new HttpError(message, status, wait > 0 ? wait : undefined);
}
