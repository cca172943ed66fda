import { Refusal } from "./refusal.js";

/** Returns the CORS headers for a request's reply, or refuses the page that sent it. */
export type OriginPolicy = (request: Request) => Record<string, string>;

/** Names that no other site can point at this server through its own DNS. */
const fixedHost = /^(localhost|.+\.localhost|[\d.]+|\[.+\])$/;

/**
 * CORS headers alone would stop a foreign page from reading a reply, but not from writing, so the
 * request itself is refused.
 */
export function originPolicy(allowed: readonly string[], hasAuthorize: boolean): OriginPolicy {
  const origins = new Set(allowed.map(normalize));
  return (request): Record<string, string> => {
    const origin = request.headers.get("origin");
    if (origin === null) return {};
    const exposed = { "access-control-expose-headers": "retry-after", vary: "origin" };
    if (origins.has(origin)) {
      return {
        ...exposed,
        "access-control-allow-origin": origin,
        "access-control-allow-credentials": "true",
      };
    }
    if (origins.has("*")) return { ...exposed, "access-control-allow-origin": "*" };
    if (URL.canParse(origin)) {
      const { host, hostname } = new URL(origin);
      // The header, unlike the URL, is still right behind a proxy that rewrites the host.
      const site = request.headers.get("sec-fetch-site");
      const isOwn = site ? site === "same-origin" : host === new URL(request.url).host;
      if (isOwn && (hasAuthorize || fixedHost.test(hostname))) return {};
    }
    throw new Refusal(403, "origin", `Pages from ${origin} are not among the allowed origins.`);
  };
}

export function preflightHeaders(request: Request): Record<string, string> {
  return {
    "access-control-allow-methods": "GET, POST",
    "access-control-allow-headers": request.headers.get("access-control-request-headers") ?? "",
    "access-control-max-age": "7200",
  };
}

function normalize(origin: string): string {
  if (origin === "*") return origin;
  const url = URL.canParse(origin) ? new URL(origin) : undefined;
  if (url?.host && !url.host.includes("*") && url.pathname.length <= 1) {
    // Not url.origin, which is "null" for the schemes of extensions and mobile shells.
    return `${url.protocol}//${url.host}`;
  }
  throw new TypeError(
    `${JSON.stringify(origin)} is not an origin, such as "https://app.example.com", or "*".`,
  );
}
