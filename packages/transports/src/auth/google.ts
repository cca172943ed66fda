import type { Authenticator } from "../authenticator.js";
import type { Fetch } from "../http/send-request.js";
import { requireText } from "../require-text.js";
import { base64 } from "./base64.js";
import { tokenExchange } from "./token-exchange.js";

/** The content of a service account's JSON key file. */
export interface GoogleCredentials {
  readonly client_email: string;
  readonly private_key: string;
  readonly private_key_id?: string;
  readonly project_id?: string;
  readonly token_uri?: string;
}

export interface GoogleAuthOptions {
  readonly credentials: GoogleCredentials;
  /** `https://www.googleapis.com/auth/cloud-platform` by default. */
  readonly scope?: string | readonly string[];
  readonly fetch?: Fetch;
}

const rs256 = { name: "RSASSA-PKCS1-v1_5", hash: "SHA-256" };

/** Signs in as a Google service account, and keeps each token until it nearly ends. */
export function googleAuth(options: GoogleAuthOptions): Authenticator {
  const { credentials, fetch, scope = "https://www.googleapis.com/auth/cloud-platform" } = options;
  const email = requireText(credentials?.client_email, "googleAuth", "credentials.client_email");
  const pkcs8 = readPem(
    requireText(credentials.private_key, "googleAuth", "credentials.private_key"),
  );
  const url = credentials.token_uri ?? "https://oauth2.googleapis.com/token";

  return tokenExchange({ url, fetch }, async () => {
    const iat = Math.floor(Date.now() / 1000);
    const header = { alg: "RS256", typ: "JWT", kid: credentials.private_key_id };
    const claims = { iss: email, scope: [scope].flat().join(" "), aud: url, iat, exp: iat + 3600 };
    const unsigned = [header, claims].map((part) => base64Url(JSON.stringify(part))).join(".");
    const key = await crypto.subtle.importKey("pkcs8", pkcs8, rs256, false, ["sign"]);
    const signature = await crypto.subtle.sign(rs256, key, new TextEncoder().encode(unsigned));
    return {
      grant_type: "urn:ietf:params:oauth:grant-type:jwt-bearer",
      assertion: `${unsigned}.${base64Url(signature)}`,
    };
  });
}

function readPem(pem: string): BufferSource {
  // A key that passed through an environment variable often has `\n` for its line breaks.
  const compact = pem.replace(/\\n|\s/g, "");
  const body = /-BEGINPRIVATEKEY-+([A-Za-z\d+/]+=*)-+END/.exec(compact)?.[1];
  if (!body || body.length % 4 !== 0) {
    throw new TypeError("googleAuth: `credentials.private_key` is not a PEM `PRIVATE KEY` block.");
  }
  return Uint8Array.from(atob(body), (character) => character.charCodeAt(0));
}

function base64Url(data: string | ArrayBuffer): string {
  return base64(data).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}
