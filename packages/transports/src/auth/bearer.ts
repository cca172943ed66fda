import type { Authenticator } from "../authenticator.js";
import { requireText } from "../require-text.js";

/** Gives the current token. `refresh` is true once the server has refused the last one. */
export type TokenSource = (state: { readonly refresh: boolean }) => string | Promise<string>;

/** Sends `Authorization: Bearer …`. A function is asked before every attempt, and after a 401. */
export function bearerAuth(token: string | TokenSource): Authenticator {
  if (typeof token !== "function") {
    const header = `Bearer ${requireText(token, "bearerAuth", "token")}`;
    return ({ headers }) => headers.set("authorization", header);
  }
  let refresh = false;
  const authenticate: Authenticator = async ({ headers }) => {
    const current = await token({ refresh });
    if (!current) throw new Error("the token source gave no token");
    refresh = false;
    headers.set("authorization", `Bearer ${current}`);
  };
  authenticate.refresh = () => {
    refresh = true;
  };
  return authenticate;
}
