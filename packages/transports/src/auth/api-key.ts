import type { Authenticator } from "../authenticator.js";
import { requireText } from "../require-text.js";

export interface ApiKeyAuthOptions {
  readonly key: string;
  /** The header that carries the key: `X-API-Key` by default. */
  readonly header?: string;
  /** The query parameter that carries it instead. */
  readonly query?: string;
}

/** Sends a fixed key in a header or in the query. */
export function apiKeyAuth({ key, header, query }: ApiKeyAuthOptions): Authenticator {
  requireText(key, "apiKeyAuth", "key");
  if (header && query) throw new TypeError("apiKeyAuth takes `header` or `query`, not both.");
  return query
    ? ({ url }) => url.searchParams.set(query, key)
    : ({ headers }) => headers.set(header ?? "x-api-key", key);
}
