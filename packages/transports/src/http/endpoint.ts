import type { Authenticator } from "../authenticator.js";
import { assignBlame, endpointError, type BlameRules } from "./blame.js";
import { replyError, type HttpError } from "./http-error.js";
import { readReason, secretsOfHeaders, secretsOfUrl } from "./reason.js";
import { sendRequest, type HttpReply, type HttpRequest } from "./send-request.js";

export { byteLength } from "./byte-length.js";

/** What sets one kind of endpoint apart, as far as single requests go. */
export interface EndpointTraits extends BlameRules {
  /** Its URL is no credential, so a report may repeat parts of it. */
  readonly hasPublicUrl?: boolean;
  /** What else in a request a report must not repeat. */
  readonly secrets?: readonly string[];
}

export interface EndpointReply extends HttpReply {
  /** For a refusal, the service's own words, less secrets. */
  readonly reason?: string;
}

/** A request as data alone, which another thread can make. */
export interface PlainPost {
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string;
}

type EndpointOptions = Pick<HttpRequest, "url" | "authenticator" | "timeout" | "fetch"> & {
  readonly headers?: Readonly<Record<string, string>>;
};

const maxDefaultTimeout = 40_000;

/** A page would take `127.0.0.1:7070` or `example.com/log` for a path on its own origin. */
const bareHost = /^[\w-]+\.[\w-]+[.:/]/;

/** Checks a handler's URL, which may be a secret, and so is not quoted. */
export function resolveUrl(url: string | URL, handlerName: string): URL {
  try {
    const resolved = new URL(url, globalThis.location?.href);
    const isHttp = resolved.protocol === "http:" || resolved.protocol === "https:";
    const hasUser = resolved.username || resolved.password;
    if (url && !bareHost.test(String(url)) && isHttp && !hasUser) return resolved;
  } catch {
    // Its error quotes the URL.
  }
  throw new TypeError(
    `${handlerName} needs the option \`url\`, starting with http:// or https://, with no password in it.`,
  );
}

export function describeReply({ status, reason }: EndpointReply): string {
  return reason ? `HTTP ${status} ${reason}` : `HTTP ${status}`;
}

/** The place that one handler posts to, and what has been learned of it. */
export class Endpoint {
  readonly #options: EndpointOptions;
  readonly #traits: EndpointTraits;
  /** Short at first, since a script cannot end while it waits for a reply. */
  #defaultTimeout = 5000;

  constructor(options: EndpointOptions, traits: EndpointTraits) {
    this.#options = options;
    this.#traits = traits;
  }

  /** Makes one attempt. Rejects, so that the records are kept, unless the reply judges them. */
  async post(
    request: Partial<HttpRequest>,
    bodyHeaders?: Record<string, string>,
  ): Promise<EndpointReply> {
    const reply = await this.exchange(request, bodyHeaders);
    if (reply.reason === undefined) return reply;
    const body = typeof request.body === "string" ? request.body : "";
    const blame = assignBlame(reply.status, reply.reason, body, this.#traits);
    if (blame === "records") return reply;
    throw (blame === "endpoint" ? endpointError : replyError)(reply, describeReply(reply));
  }

  /** Makes one attempt, and resolves with any reply. */
  async exchange(
    request: Partial<HttpRequest>,
    bodyHeaders?: Record<string, string>,
  ): Promise<EndpointReply> {
    const headers = headersOf(this.#options, bodyHeaders);
    const sent: { url: URL; headers: Headers }[] = [];
    const authenticator = observed(this.#options.authenticator, (made) => sent.push(made));
    const timeout = this.#options.timeout ?? this.#defaultTimeout;
    const whole = { ...this.#options, ...request, headers, authenticator, timeout };

    const reply = await sendRequest(whole).catch((error: HttpError | undefined) => {
      if (error?.timeout) this.#defaultTimeout = Math.min(timeout * 2, maxDefaultTimeout);
      throw error as HttpError;
    });
    if (reply.status >= 200 && reply.status < 300) return reply;
    sent.push({ url: new URL(whole.url), headers: new Headers(headers) });
    const secrets = sent.flatMap(({ url, headers }) => [
      ...(this.#traits.hasPublicUrl ? url.searchParams.values() : secretsOfUrl(url)),
      ...secretsOfHeaders(headers),
    ]);
    return {
      ...reply,
      reason: readReason(reply.text, [...secrets, ...(this.#traits.secrets ?? [])]),
    };
  }
}

/** A request's headers. The handler's own win. */
export function headersOf(
  options: Pick<EndpointOptions, "headers">,
  bodyHeaders?: Record<string, string>,
): Record<string, string> {
  const headers: Record<string, string> = { "content-type": "application/json", ...bodyHeaders };
  for (const [name, value] of Object.entries(options.headers ?? {})) {
    headers[name.toLowerCase()] = value;
  }
  return headers;
}

/** The same authenticator, whose work `look` sees. */
function observed(
  authenticator: Authenticator | undefined,
  look: (request: Parameters<Authenticator>[0]) => void,
): Authenticator | undefined {
  if (!authenticator) return undefined;
  const wrapped: Authenticator = (request) => {
    // It changes the URL and the headers in place.
    look(request);
    return authenticator(request);
  };
  wrapped.refresh = authenticator.refresh?.bind(authenticator);
  return wrapped;
}
