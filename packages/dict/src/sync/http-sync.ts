import { checkKeys } from "@daybook/core";
import {
  replyError,
  resolveUrl,
  sendRequest,
  type Authenticator,
  type Fetch,
} from "@daybook/transports";
import { SyncError, type SyncErrorCode } from "../errors.js";
import { SyncClient, type Send } from "./client.js";
import type { DictSync } from "./contract.js";
import { isSyncReply, nameToSegment, protocolVersion } from "./protocol.js";
import { attach } from "./restart.js";

export interface HttpSyncOptions {
  /** The server's base URL. In a page it may be relative. */
  readonly url: string | URL;
  readonly authenticator?: Authenticator;
  /**
   * Whether to hold a connection for others' writes, which on Node keeps the process alive until
   * `close`. Without it they arrive with each push and `sync()`. True by default.
   */
  readonly live?: boolean;
  /** Milliseconds that one request may take. 30 seconds by default. */
  readonly timeout?: number;
  /** `include` sends cookies to a server on another origin. */
  readonly credentials?: "omit" | "same-origin" | "include";
  readonly fetch?: Fetch;
}

/** Syncs a dict with a Daybook server: `openDict(name, { sync: httpSync({ url }) })`. */
export function httpSync(options: HttpSyncOptions): DictSync {
  const base = resolveUrl(options?.url, "httpSync");
  checkKeys(
    options,
    ["url", "authenticator", "live", "timeout", "credentials", "fetch"],
    "httpSync",
  );
  return {
    url: base.href,
    async connect(host) {
      await attach(host.log);
      const url = new URL(base);
      url.pathname = `${url.pathname.replace(/\/$/, "")}/dicts/${nameToSegment(host.log.name)}/`;
      return new SyncClient(host, sender(url, options), options.live ?? true);
    },
  };
}

function sender(dictUrl: URL, { timeout = 30_000, ...options }: HttpSyncOptions): Send {
  return async (request, signal) => {
    const url = new URL(dictUrl);
    url.pathname += "entries" in request ? "push" : "pull";
    const body = JSON.stringify({ protocol: protocolVersion, ...request });
    const reply = await sendRequest({
      ...options,
      url,
      headers: { "content-type": "application/json" },
      body,
      // A large push gets time for a slow uplink, or it would be cut off on every try.
      timeout: timeout + (request.wait ?? 0) + (body.length >> 4),
      signal,
    });
    const { status } = reply;
    let json: { error?: { code?: string; message?: string } } | null = null;
    try {
      json = JSON.parse(reply.text) as object;
    } catch {
      // A proxy or a captive portal answered in the server's place.
    }
    if (status === 200 && isSyncReply(json)) return json;

    const { code, message = "this is not a Daybook server's reply" } = json?.error ?? {};
    const cause = replyError(reply, `HTTP ${status}: ${message}`);
    if (status < 400 || status >= 500 || status === 408 || status === 429) throw cause;
    const kind: SyncErrorCode =
      code === "diverged" || code === "wrong-user"
        ? code
        : status === 401 || status === 403
          ? "unauthorized"
          : "refused";
    throw new SyncError(kind, `Sync is paused. ${cause.message}`, { cause });
  };
}
