import { cutText, recordFromLine, recordToJson, type JsonObject } from "@daybook/core";
import { resolveUrl } from "../http/endpoint.js";
import { parseReply } from "../http/parse-reply.js";
import { inBatches } from "../queue/batches.js";
import { postCompressed } from "../queue/compressed-post.js";
import { deliveryHandler, type DeliveryHandler } from "../queue/delivery-handler.js";
import type { DeliveryOptions } from "../queue/options.js";
import { fitJson, wellFormed } from "../records/fit.js";
import { toOutgoing } from "../records/outgoing.js";
import { toAttributes, toLogRecord } from "./otlp-encoding.js";

export interface OtlpHandlerOptions extends DeliveryOptions {
  /** The resource's `service.name`. */
  readonly serviceName?: string;
  /** Further attributes of the resource, such as `deployment.environment.name`. */
  readonly resource?: JsonObject;
  readonly gzip?: boolean;
}

interface ExportReply {
  readonly partialSuccess: { readonly rejectedLogRecords?: string; readonly errorMessage?: string };
}

/** Before encoding, which makes a batch some times larger. Collectors take several megabytes. */
const maxBytes = 256_000;

/** Sends records as OTLP/HTTP JSON. A URL with no path gets `/v1/logs`. */
export function otlpHandler(options: OtlpHandlerOptions): DeliveryHandler {
  const name = "otlpHandler";
  const url = resolveUrl(options?.url, name);
  if (url.pathname === "/") url.pathname = "/v1/logs";
  const serviceName =
    options.serviceName ?? options.resource?.["service.name"] ?? "unknown_service";
  const resource = {
    attributes: toAttributes({ ...options.resource, "service.name": serviceName }),
  };

  function toBody(lines: readonly string[]): string {
    // The scope is the logger. Only neighbours share one, so that the records keep their order.
    const scopeLogs: { scope: { name: string }; logRecords: object[] }[] = [];
    for (const line of lines) {
      const record = recordFromLine(line)!;
      if (scopeLogs.at(-1)?.scope.name !== record.name) {
        scopeLogs.push({ scope: { name: record.name }, logRecords: [] });
      }
      scopeLogs.at(-1)!.logRecords.push(toLogRecord(record));
    }
    return JSON.stringify({ resourceLogs: [{ resource, scopeLogs }] }, (_key, value: unknown) =>
      typeof value === "string" ? wellFormed(value) : value,
    );
  }

  return deliveryHandler(
    { ...options, url },
    {
      name,
      ownOptions: ["serviceName", "resource", "gzip"],
      // The protocol forbids repeating a 500. The other statuses from 501 on never judge the data.
      isFinal: (status) => status === 500,
      encode: (record) => fitJson(recordToJson(toOutgoing(record, options)), maxBytes),
      ...inBatches({
        maxBatch: 512,
        maxBytes,
        post: options.gzip ? postCompressed : undefined,
        toBody,
        // The protocol forbids sending refused data again.
        maySplit: () => false,
        inspect(reply, { refused }) {
          const { rejectedLogRecords, errorMessage } =
            parseReply<ExportReply>(reply).partialSuccess ?? {};
          const count = Number(rejectedLogRecords);
          if (count > 0) refused(cutText(String(errorMessage || "no reason given"), 200), count);
        },
      }),
    },
  );
}
