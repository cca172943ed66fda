import type { Authenticator } from "../authenticator.js";
import { HttpError } from "./http-error.js";

export type Fetch = (url: string, init: RequestInit) => Promise<Response>;

export interface HttpRequest {
  /** POST by default. */
  readonly method?: string;
  /** In a page, it may be relative. */
  readonly url: string | URL;
  readonly headers?: HeadersInit;
  readonly body?: string | Uint8Array;
  readonly authenticator?: Authenticator;
  /** Milliseconds for everything, from the authenticator to the reply's last byte: 10 seconds. */
  readonly timeout?: number;
  readonly signal?: AbortSignal;
  readonly fetch?: Fetch;
  readonly credentials?: RequestCredentials;
  readonly keepalive?: boolean;
}

export interface HttpReply {
  /** A redirect that was not followed has its own status, or 0 in a browser, which hides it. */
  readonly status: number;
  readonly headers: Headers;
  readonly text: string;
}

const maxRedirects = 5;
const fetching = "the request failed";

/**
 * Makes one authenticated attempt, and resolves with the reply whatever its status. Without a
 * reply it rejects with an `HttpError`, or with the signal's reason if that was aborted.
 */
export function sendRequest(request: HttpRequest): Promise<HttpReply> {
  const { signal, timeout = 10_000 } = request;
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const controller = new AbortController();
    // This rejects by itself, because an authenticator or a custom fetch may ignore the signal.
    const fail = (reason: Error) => {
      release();
      reject(reason);
      controller.abort();
    };
    const abort = () => fail(signal?.reason as Error);
    const timer = setTimeout(() => {
      fail(Object.assign(new HttpError(`timed out after ${timeout} ms`), { timeout }));
    }, timeout);
    const release = () => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
    };
    signal?.addEventListener("abort", abort);
    void exchange(request, controller.signal).then(resolve, fail).finally(release);
  });
}

async function exchange(request: HttpRequest, signal: AbortSignal): Promise<HttpReply> {
  const { method = "POST", body, authenticator, credentials, keepalive } = request;
  const send = request.fetch ?? fetch;
  let step = "the URL or a header is invalid";
  try {
    let target = new URL(request.url, globalThis.location?.href);
    for (let redirects = 0, refreshed = false; ;) {
      const url = new URL(target);
      const headers = new Headers(request.headers);
      step = "the authenticator failed";
      await authenticator?.({ method, url, headers, body });
      signal.throwIfAborted();
      step = fetching;
      // Left to itself, fetch carries custom headers to any origin, and turns a POST into a GET.
      const init = { method, headers, body, credentials, keepalive, signal, redirect: "manual" };
      const response = await send(url.href, init as RequestInit);
      const { status } = response;
      const reply = { status, headers: response.headers, text: await response.text() };
      if (status === 401 && authenticator?.refresh && !refreshed) {
        refreshed = true;
        await authenticator.refresh();
        continue;
      }
      const location = (status === 307 || status === 308) && reply.headers.get("location");
      const next = location && new URL(location, url);
      if (!next || next.origin !== target.origin || ++redirects > maxRedirects) return reply;
      target = next;
    }
  } catch (error) {
    if (error instanceof HttpError) throw error;
    const cause = describeSafely(error);
    // A browser gives a script the same bare error for all of these.
    const isHidden = step === fetching && cause === "TypeError" && globalThis.location;
    throw new HttpError(
      `${step} (${isHidden ? "offline, no server, or CORS refused this origin" : cause})`,
    );
  }
}

/** `fetch`, `URL` and `Headers` throw TypeErrors that quote their input, secrets and all. */
function describeSafely(thrown: unknown): string {
  const { name, message, cause } = Object(thrown) as Error & { cause?: { code?: string } };
  const text = name === "TypeError" ? (cause?.code ?? name) : (message ?? thrown);
  return String(text).replace(/\S+:\/\/\S+/g, "[URL]");
}
