import type { Authenticator } from "../authenticator.js";
import type { Fetch } from "../http/send-request.js";
import { requireText } from "../require-text.js";
import { basicAuth } from "./basic.js";
import { tokenExchange } from "./token-exchange.js";

export interface OAuth2AuthOptions {
  readonly tokenUrl: string;
  readonly clientId: string;
  readonly clientSecret: string;
  readonly scope?: string | readonly string[];
  readonly audience?: string;
  /** Where the client's id and secret go: in a Basic header, by default, or in the form. */
  readonly clientAuthentication?: "basic" | "body";
  readonly fetch?: Fetch;
}

/** The OAuth 2 client credentials grant. A token is kept until it nearly ends or is refused. */
export function oauth2Auth(options: OAuth2AuthOptions): Authenticator {
  const { scope, audience, fetch } = options;
  const url = requireText(options.tokenUrl, "oauth2Auth", "tokenUrl");
  const id = requireText(options.clientId, "oauth2Auth", "clientId");
  const secret = requireText(options.clientSecret, "oauth2Auth", "clientSecret");
  const inBody = options.clientAuthentication === "body";
  const form = {
    grant_type: "client_credentials",
    ...(scope && { scope: [scope].flat().join(" ") }),
    ...(audience && { audience }),
    ...(inBody && { client_id: id, client_secret: secret }),
  };
  // RFC 6749 has both parts URL-encoded before they are joined.
  const authenticator = inBody
    ? undefined
    : basicAuth({ username: encodeURIComponent(id), password: encodeURIComponent(secret) });
  return tokenExchange({ url, authenticator, fetch }, () => form);
}
