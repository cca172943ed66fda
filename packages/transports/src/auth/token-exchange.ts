import type { Authenticator } from "../authenticator.js";
import { replyError } from "../http/http-error.js";
import { parseReply } from "../http/parse-reply.js";
import { sendRequest, type HttpRequest } from "../http/send-request.js";

type Form = Record<string, string>;

/** A token is replaced this long before it ends, or halfway through a shorter life. */
const expiryMargin = 60_000;

/** Trades a form for a bearer token at an OAuth 2 token endpoint, and keeps it while it lasts. */
export function tokenExchange(
  endpoint: Pick<HttpRequest, "url" | "authenticator" | "fetch">,
  createForm: () => Form | Promise<Form>,
): Authenticator {
  let token: Promise<string> | undefined;
  // Infinite during an exchange, so that concurrent requests share it.
  let staleAt = 0;

  async function exchange(): Promise<string> {
    const reply = await sendRequest({
      ...endpoint,
      headers: { "content-type": "application/x-www-form-urlencoded", accept: "application/json" },
      body: new URLSearchParams(await createForm()).toString(),
    });
    const grant = parseReply<{ access_token: unknown; expires_in: unknown; error: unknown }>(reply);
    if (reply.status !== 200 || typeof grant.access_token !== "string") {
      // Only the error's code is quoted: its description may repeat what was sent.
      const code = typeof grant.error === "string" && /^[a-z_]{1,40}$/.test(grant.error);
      const reason = `HTTP ${reply.status}${code ? ` ${grant.error as string}` : ""}`;
      throw replyError(reply, `the token endpoint gave no token (${reason})`);
    }
    const life = Number(grant.expires_in ?? 3600) * 1000;
    staleAt = Date.now() + life - Math.min(expiryMargin, life / 2);
    return grant.access_token;
  }

  const authenticate: Authenticator = async ({ headers }) => {
    if (!token || !(Date.now() < staleAt)) {
      staleAt = Infinity;
      token = exchange();
      token.catch(() => {
        staleAt = 0;
      });
    }
    headers.set("authorization", `Bearer ${await token}`);
  };
  authenticate.refresh = () => {
    if (staleAt !== Infinity) staleAt = 0;
  };
  return authenticate;
}
