import type { DeliveryOptions } from "../queue/options.js";
import { replyError, type HttpError } from "./http-error.js";
import { sendRequest, type HttpReply, type HttpRequest } from "./send-request.js";

/** Browsers let a page's keepalive requests hold 64 KiB between them, other scripts' included. */
export const keepaliveBudget = 60_000;

const maxDefaultTimeout = 40_000;

/** A page would take `127.0.0.1:7070` or `example.com/log` for a path on its own origin. */
const bareHost = /^[\w-]+\.[\w-]+[.:/]/;

export function byteLength(text: string): number {
  return new TextEncoder().encode(text).length;
}

/** Checks a handler's URL, which may be a secret, and so is not quoted. */
export function resolveUrl(url: string | URL, handlerName: string): URL {
  try {
    const resolved = new URL(url, globalThis.location?.href);
    if (url && !bareHost.test(String(url)) && /^https?:..[^@/]+\//.test(resolved.href))
      return resolved;
  } catch {
    // Its error quotes the URL.
  }
  throw new TypeError(
    `${handlerName} needs the option \`url\`, starting with http:// or https://, with no password in it.`,
  );
}

/** Whether the endpoint itself is at fault, or our right to use it, and not any record. */
export function refusesEndpoint(error: unknown): boolean {
  return /^(0|3..|40[1-57]|41[045])$/.test(`${(error as HttpError | undefined)?.status}`);
}

export function describeReply({ status, text }: HttpReply): string {
  // A bare code such as Slack's `invalid_payload` is safe to quote; a page may echo the request.
  return `HTTP ${status}${/^[a-z_]{1,40}$/.test(text) ? ` ${text}` : ""}`;
}

/** Gives a function that makes one attempt, and rejects if the records must be sent again. */
export function createEndpoint(options: DeliveryOptions, isFinal?: (status: number) => boolean) {
  // Short at first, since a script cannot end while it waits for a reply.
  let defaultTimeout = 5000;

  return async (request: Partial<HttpRequest>, bodyHeaders?: Record<string, string>) => {
    const headers: Record<string, string> = { "content-type": "application/json", ...bodyHeaders };
    for (const name in options.headers) headers[name.toLowerCase()] = options.headers[name]!;
    const timeout = options.timeout ?? defaultTimeout;
    const reply = await sendRequest({ ...options, ...request, headers, timeout }).catch(
      (error: HttpError) => {
        if (error.timeout) defaultTimeout = Math.min(timeout * 2, maxDefaultTimeout);
        throw error;
      },
    );
    const error = replyError(reply, describeReply(reply));
    const mayPass = /^(408|42[359]|5..)$/.test(`${reply.status}`) && !isFinal?.(reply.status);
    if (mayPass || refusesEndpoint(error)) throw error;
    return reply;
  };
}
