// What Slack asks of everything that posts to an incoming webhook.

export const slackInterval = 1000;

/** Slack refuses a preflight, which browsers skip for plain text. */
export function slackHeaders(): Record<string, string> {
  return globalThis.location ? { "content-type": "text/plain;charset=UTF-8" } : {};
}

/** Text that Slack shows as typed and that pings nobody, in at most `limit` characters. */
export function escapeForSlack(text: string, limit: number): string {
  const escaped = text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const cut = escaped.length > limit ? `${escaped.slice(0, limit - 6)}…[cut]` : escaped;
  // This cut or an earlier one may have left half of an entity, or of a surrogate pair.
  return cut.replace(/&\w*(?=…)|\p{Cs}/gu, "");
}
