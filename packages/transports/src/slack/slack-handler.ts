import type { JsonObject, LogRecord } from "@daybook/core";
import { describeReply } from "../http/endpoint.js";
import { deliveryHandler, type DeliveryHandler } from "../queue/delivery-handler.js";
import type { Destination } from "../queue/destination.js";
import type { DeliveryOptions } from "../queue/options.js";
import { toOutgoing } from "../records/outgoing.js";
import { formatMessage, maxMessageLength } from "./message.js";
import { countRepeats } from "./repeats.js";
import { slackHeaders, slackInterval } from "./rules.js";

export interface SlackHandlerOptions extends DeliveryOptions {
  /** How many of the records before an error its message quotes. 5 by default. */
  readonly context?: number;
}

/** With this many waiting, records share messages, or else one a second would never catch up. */
const crowd = 20;
/** A server's records come from many clients and requests, of which only one is relevant. */
const maxRecent = 100;

/** The page or process that a collector had the record from. */
const sessionOf = ({ tags }: LogRecord) => (tags.client as JsonObject | undefined)?.session;

/** Posts records to a Slack incoming webhook. Its level is `error` unless you give another. */
export function slackHandler(options: SlackHandlerOptions): DeliveryHandler {
  const { level = "error", context = 5 } = { ...options };
  const recent: LogRecord[] = [];
  const outgoing = (record: LogRecord) => toOutgoing(record, options);

  const encode = (record: LogRecord, before: LogRecord[] = []) =>
    JSON.stringify(formatMessage(outgoing(record), before.map(outgoing)));

  const destination: Destination = {
    name: "slackHandler",
    ownOptions: ["context"],
    maxBatch: crowd,
    interval: slackInterval,
    encode,
    take(lines) {
      let room = lines.length < crowd ? 0 : maxMessageLength;
      return lines.filter((line) => (room -= line.length) >= 0).length || 1;
    },
    async send(lines, { post, refused }) {
      const text = lines.map((line) => JSON.parse(line) as string).join("\n\n");
      const reply = await post(JSON.stringify({ text }), slackHeaders());
      if (reply.status >= 300) refused(describeReply(reply), lines.length);
      return true;
    },
  };

  function observe(record: LogRecord): void {
    if (!record.verbatim && recent.push(record) > maxRecent) recent.shift();
  }

  return deliveryHandler({ ...options, level }, destination, (add) => {
    const repeats = countRepeats((record, more, total) => {
      const count = `Repeated ${more} more time${more > 1 ? "s" : ""}, ${total} in all`;
      const brief = { ...record, error: undefined, value: undefined, tags: {} };
      add(JSON.stringify(`${count}: ${formatMessage(outgoing(brief))}`));
    });
    return {
      observe,
      release: repeats.release,
      handle(record) {
        if (!repeats.isNew(record)) return;
        const { requestId } = record.tags;
        const related = recent.filter(
          (other) =>
            sessionOf(other) === sessionOf(record) &&
            (other.tags.requestId ?? requestId) === requestId,
        );
        add(encode(record, context > 0 ? related.slice(-context) : []));
        observe(record);
      },
    };
  });
}
