// What Slack, and the services that imitate its incoming webhooks, ask of everything that posts.
export { escapeForSlack } from "@daybook/alerts";

export const slackInterval = 1000;

export const maxDiscordLength = 2000;

export function isSlackHost({ hostname }: URL): boolean {
  return /^hooks\.slack(-gov)?\.com$/.test(hostname);
}

/** Discord's Slack-compatible hook, known by its path so that it may stand behind a proxy. */
export function isDiscordHook({ pathname }: URL): boolean {
  return /\/webhooks\/.+\/slack\/?$/.test(pathname);
}

/** Slack refuses a preflight, which browsers skip for plain text. */
export function slackHeaders(): Record<string, string> {
  return globalThis.location ? { "content-type": "text/plain;charset=UTF-8" } : {};
}
