import { needsStack, readField, recordToJson, type LogRecord } from "@daybook/core";
import { resolveUrl } from "../http/endpoint.js";
import { inBatches } from "../queue/batches.js";
import { postCompressed } from "../queue/compressed-post.js";
import { deliveryHandler, type DeliveryHandler } from "../queue/delivery-handler.js";
import type { DeliveryOptions } from "../queue/options.js";
import { fitJson } from "../records/fit.js";
import { toOutgoing } from "../records/outgoing.js";
import { slackInterval } from "../slack/rules.js";
import { fetchForHook, isSlackControl, slackWording } from "./webhook-to-slack.js";

export interface WebhookHandlerOptions extends DeliveryOptions {
  /** POST by default. */
  readonly method?: "POST" | "PUT" | "PATCH";
  /** Body keys, each with the record field or tag that fills it. With none, the whole record. */
  readonly keyMap?: Readonly<Record<string, string>>;
  /** Whether the body has the tags, never over another key. True by default. */
  readonly useTags?: boolean;
  /** Fixed fields of every body. They are added on sending, and never stored in the outbox. */
  readonly data?: Readonly<Record<string, unknown>>;
  /**
   * Makes the body in place of `keyMap`: a string is sent as it is, and anything else as JSON. An
   * object here means the same as `data`.
   */
  readonly body?: ((record: LogRecord) => unknown) | Readonly<Record<string, unknown>>;
  /** Sends a JSON array of up to this many bodies at a time: 100 for `true`. */
  readonly batch?: boolean | number;
  readonly gzip?: boolean;
  /** The size to which records are cut and batches split. 1 MB by default; a 413 lowers it. */
  readonly maxBytes?: number;
}

/** Posts each record to a URL, as JSON. */
export function webhookHandler(options: WebhookHandlerOptions): DeliveryHandler {
  const name = "webhookHandler";
  const url = resolveUrl(options?.url, name);
  const slack = slackWording(url, options);
  const { keyMap = {}, useTags = true, body, maxBytes = 1_000_000 } = options;
  // Slack takes neither arrays nor compression.
  const batch = !slack && options.batch;
  const maxBatch = batch === true ? 100 : batch || 1;
  if (!(maxBatch >= 1)) throw new RangeError("`batch` must be true, or 1 or more.");
  if (!(maxBytes >= 512)) throw new RangeError("`maxBytes` must be 512 or more.");
  const fixed = { ...options.data, ...(typeof body === "object" && body) };
  const fixedText = JSON.stringify(fixed);
  const hasKeyMap = Object.keys(keyMap ?? {}).length > 0;

  function makeBody(record: LogRecord): unknown {
    if (typeof body === "function") {
      // A custom body gets escaped text, and may add Slack's own markup to it.
      return body(slack ? { ...slack.escape(record), timestamp: record.timestamp } : record);
    }
    const mapped = hasKeyMap ? mapRecord(record) : undefined;
    if (slack?.takesMessages) return slack.toMessage(record, mapped ?? {}, fixed);
    const data = mapped ?? { ...recordToJson(record), tags: useTags ? record.tags : undefined };
    return slack ? slack.escape(data) : data;
  }

  function mapRecord(record: LogRecord): object {
    const mapped = Object.entries(keyMap).map(([key, field]) => [
      key,
      readField(record, field) ?? null,
    ]);
    const isTaken = (key: string) =>
      Object.hasOwn(keyMap, key) || Object.hasOwn(fixed, key) || (slack && isSlackControl(key));
    const tags = Object.entries(useTags ? record.tags : {}).filter(([key]) => !isTaken(key));
    return Object.fromEntries([...mapped, ...tags]) as object;
  }

  function encode(record: LogRecord): string {
    const made = makeBody(toOutgoing(record, options));
    if (made === undefined || made instanceof Promise) {
      throw new TypeError("webhookHandler's `body` must return the body, and not a promise.");
    }
    return fitJson(made, maxBytes - fixedText.length - 2);
  }

  /** Adds the fixed fields, which are kept out of the outbox since they may be secret. */
  function complete(line: string): string {
    if (line[0] === '"' && !batch) return JSON.parse(line) as string;
    if (line[0] !== "{" || fixedText === "{}") return line;
    return JSON.stringify({ ...fixed, ...(JSON.parse(line) as object) });
  }

  return deliveryHandler(
    {
      needsStack: needsStack(Object.values(keyMap ?? {})),
      ...options,
      fetch: fetchForHook(url, options),
    },
    {
      name,
      ownOptions: ["method", "keyMap", "useTags", "data", "body", "batch", "gzip", "maxBytes"],
      interval: slack ? slackInterval : 0,
      secrets: Object.values(fixed).filter((value) => typeof value === "string"),
      encode,
      ...inBatches({
        maxBatch,
        maxBytes,
        post:
          !slack && options.gzip ? postCompressed : (body, { post }) => post(body, slack?.headers),
        toBody: (lines) => (batch ? `[${lines.map(complete).join()}]` : complete(lines[0]!)),
      }),
    },
  );
}
