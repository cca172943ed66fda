import { digestOf, formatAlert, sharePost } from "@daybook/alerts";
import { withPageTags } from "../capture/page-tags.js";
import { describeReply, resolveUrl } from "../http/endpoint.js";
import { deliveryHandler, type DeliveryHandler } from "../queue/delivery-handler.js";
import type { Destination } from "../queue/destination.js";
import type { DeliveryOptions } from "../queue/options.js";
import { toOutgoing } from "../records/outgoing.js";
import { AlertGate } from "./alert-gate.js";
import { verdictReader } from "./prepared-verdict.js";
import { postFromLine, postToLine } from "./queued-post.js";
import { headersFor, isSlackHost, serviceAt, slack, slackInterval } from "./rules.js";
import { toleratingUnreadableReplies } from "./unreadable-replies.js";

export interface SlackHandlerOptions extends DeliveryOptions {
  /** How many of the records before an error its message quotes. 5 by default. */
  readonly context?: number;
  /** `false` announces no spikes of this process's own errors. A server has `alerts.spike`. */
  readonly spike?: boolean;
}

/** With this many waiting, messages share posts, or else one a second would never catch up. */
const crowd = 12;
/** About how many messages one post can name, and how many posts a crowd may take. */
const namedInAPost = 35;
const postsForACrowd = 3;

/**
 * Posts errors to a Slack incoming webhook: each fault once, and then ever rarer counts. Its level
 * is `error` unless you give another.
 */
export function slackHandler(options: SlackHandlerOptions): DeliveryHandler {
  const name = "slackHandler";
  const url = resolveUrl(options?.url, name);
  const { level = "error", context = 5, spike = true, redact } = options;
  if (typeof spike !== "boolean") throw new TypeError(`${name}'s spike must be true or false.`);
  const service = serviceAt(url) ?? slack;
  const { textLimit } = service;

  function toBody(lines: readonly string[]): string {
    const posts = lines.map(postFromLine);
    return JSON.stringify(
      service.toBody(posts.length > 1 ? sharePost(posts, textLimit) : posts[0]!),
    );
  }

  const destination: Destination = {
    name,
    ownOptions: ["context", "spike"],
    maxBatch: 2000,
    interval: slackInterval,
    addTags: withPageTags,
    encode: (record) => postToLine(formatAlert(toOutgoing(record, options), { limit: textLimit })),
    take: countForOnePost,
    lastBody: toBody,
    async send(lines, { post, refused }) {
      const reply = await post(toBody(lines), headersFor(service));
      if (reply.status >= 300) refused(describeReply(reply), lines.length);
      return true;
    },
  };

  const fetch =
    service.takesPlainText && mayPostUnseen(url, options)
      ? toleratingUnreadableReplies(options.fetch)
      : options.fetch;
  const gateOptions = {
    destination: digestOf([url.href]),
    context: Math.max(context, 0),
    textLimit,
    spike,
    hasOutbox: !!options.outbox,
    redact,
  };
  return deliveryHandler(
    { ...options, level, fetch },
    destination,
    (add, scrubber) =>
      new AlertGate((post) => add(postToLine(post)), {
        ...gateOptions,
        verdictOn: verdictReader(options, scrubber),
      }),
  );
}

/** How many of the waiting messages go in the next post. */
function countForOnePost(lines: readonly string[]): number {
  const { length } = lines;
  if (length >= crowd) {
    const posts = Math.ceil(length / namedInAPost);
    return posts > postsForACrowd ? length : Math.ceil(length / posts);
  }
  // What is left of a flood goes at once, so that the next real alert does not wait behind it.
  return lines.some((line) => postFromLine(line).size !== undefined) ? length : 1;
}

/** Whether a post may land though its reply cannot be read. One that needs a preflight cannot. */
function mayPostUnseen(url: URL, { headers, authenticator }: SlackHandlerOptions): boolean {
  const origin = globalThis.location?.origin;
  const isPlain = !authenticator && Object.keys(headers ?? {}).length === 0;
  return !!origin && origin !== url.origin && isPlain && !isSlackHost(url);
}
