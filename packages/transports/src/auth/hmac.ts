import type { Authenticator } from "../authenticator.js";
import { requireText } from "../require-text.js";
import { base64 } from "./base64.js";

export interface HmacAuthOptions {
  readonly secret: string;
  /** `X-Signature` by default. */
  readonly header?: string;
  /** `sha256` by default. */
  readonly algorithm?: "sha1" | "sha256" | "sha384" | "sha512";
  /** Stands before the signature: by default the algorithm and `=`, as in `sha256=`. */
  readonly prefix?: string;
  /** `hex` by default. */
  readonly encoding?: "hex" | "base64";
}

/** Signs the body's bytes as they are sent, so after any compression. */
export function hmacAuth(options: HmacAuthOptions): Authenticator {
  const { header = "x-signature", algorithm = "sha256", encoding = "hex" } = options;
  const secret = requireText(options.secret, "hmacAuth", "secret");
  const size = /^sha-?(1|256|384|512)$/i.exec(algorithm)?.[1];
  if (!size)
    throw new TypeError(`hmacAuth knows sha1, sha256, sha384 and sha512, not ${algorithm}.`);
  if (encoding !== "hex" && encoding !== "base64") {
    throw new TypeError("hmacAuth's `encoding` is hex or base64.");
  }
  const prefix = options.prefix ?? `sha${size}=`;
  const method = { name: "HMAC", hash: `SHA-${size}` };
  const encoder = new TextEncoder();
  let key: Promise<CryptoKey> | undefined;

  return async ({ headers, body = "" }) => {
    if (!crypto.subtle) throw new Error("signing needs a secure context, such as an https page");
    key ??= crypto.subtle.importKey("raw", encoder.encode(secret), method, false, ["sign"]);
    const bytes = typeof body === "string" ? encoder.encode(body) : (body as BufferSource);
    const signature = await crypto.subtle.sign("HMAC", await key, bytes);
    headers.set(header, prefix + (encoding === "hex" ? hex(signature) : base64(signature)));
  };
}

function hex(bytes: ArrayBuffer): string {
  return Array.from(new Uint8Array(bytes), (byte) => byte.toString(16).padStart(2, "0")).join("");
}
