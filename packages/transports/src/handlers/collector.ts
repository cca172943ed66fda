import { recordToJson } from "@daybook/core";
import { withPageTags } from "../capture/page-tags.js";
import { endpointError } from "../http/blame.js";
import { describeReply, resolveUrl, type EndpointReply } from "../http/endpoint.js";
import { HttpError } from "../http/http-error.js";
import { inBatches } from "../queue/batches.js";
import { createHandler, type DeliveryHandler } from "../queue/delivery-handler.js";
import type { Attempt } from "../queue/destination.js";
import type { DeliveryOptions } from "../queue/options.js";
import { fitJson } from "../records/fit.js";
import { toOutgoing } from "../records/outgoing.js";
import { createRecordIds } from "../records/record-id.js";

/** What a collector takes: the protocol's version, and its limits. */
export const collectorProtocol = { version: 1, maxBatch: 500, maxBodyBytes: 1_048_576 } as const;

/** Leaves room in a body for all that surrounds the records. */
const maxBytes = 500_000;

/** Sends records in batches to a Daybook server, given by its base URL or that of its `/logs`. */
export function collectorHandler(options: DeliveryOptions): DeliveryHandler {
  const name = "collectorHandler";
  const url = resolveUrl(options?.url, name);
  url.pathname = url.pathname.replace(/(\/logs)?\/*$/, "/logs");
  const nextRecordId = createRecordIds();

  return createHandler(
    { ...options, url },
    {
      name,
      addTags: withPageTags,
      encode(record) {
        const outgoing = toOutgoing(record, options);
        return fitJson({ ...recordToJson(outgoing), id: nextRecordId() }, maxBytes);
      },
      ...inBatches({
        maxBatch: collectorProtocol.maxBatch,
        maxBytes,
        toBody,
        post: postAndConfirm,
        inspect({ status, text }) {
          // A captive portal, or a dev server's fallback page, has taken nothing.
          if (status < 300 && /^\s*</.test(text)) {
            throw new HttpError("the reply is HTML, not a collector's");
          }
        },
      }),
    },
  );
}

/** By `sentAt`, which is new at each attempt, a server tells a late record from a slow clock. */
function toBody(lines: readonly string[]): string {
  return `{"version":${collectorProtocol.version},"sentAt":${Date.now()},"records":[${lines.join()}]}`;
}

/**
 * A server takes a batch of no records, so whatever refuses that would refuse any. Records are
 * blamed only if they are refused both before and after such a batch is taken.
 */
async function postAndConfirm(body: string, { post }: Attempt): Promise<EndpointReply> {
  const reply = await post(body);
  if (reply.status < 300 || reply.status === 413) return reply;
  const control = await post(toBody([]));
  if (control.status >= 300) throw endpointError(control, describeReply(control));
  return post(body);
}
