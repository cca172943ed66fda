import type { Authenticator } from "../authenticator.js";
import { base64 } from "./base64.js";

export interface BasicAuthOptions {
  readonly username: string;
  readonly password: string;
}

/** HTTP Basic authentication, in UTF-8. */
export function basicAuth({ username, password }: BasicAuthOptions): Authenticator {
  if (typeof username !== "string" || username.includes(":") || typeof password !== "string") {
    throw new TypeError("basicAuth needs `username`, without a colon, and `password`, as strings.");
  }
  const header = `Basic ${base64(`${username}:${password}`)}`;
  return ({ headers }) => headers.set("authorization", header);
}
