import { byteLength, describeReply, keepaliveBudget } from "../http/endpoint.js";
import type { HttpReply } from "../http/send-request.js";
import { fitJson } from "../records/fit.js";
import type { Attempt, Destination } from "./destination.js";

export interface BatchFormat {
  readonly maxBatch: number;
  readonly maxBytes: number;
  readonly gzip?: boolean;
  readonly headers?: Record<string, string>;
  readonly toBody: (lines: readonly string[]) => string;
  /** Looks into a reply before its status is judged. It may report refusals, or throw to retry. */
  readonly inspect?: (reply: HttpReply, attempt: Attempt) => void;
  /** Whether a refusal may be the fault of one record, which is then sought. Yes by default. */
  readonly maySplit?: (status: number) => boolean;
  /** Makes a line smaller. By default its JSON is cut. */
  readonly shrink?: (line: string, maxBytes: number) => string;
}

/** A record is not cut smaller than this to please an endpoint. */
const minBytes = 512;

/** Sending in batches, which are halved to find a refused record or to meet a size limit. */
export function inBatches(format: BatchFormat): Pick<Destination, "maxBatch" | "take" | "send"> {
  const { maxBatch, shrink = (line, bytes) => fitJson(JSON.parse(line), bytes) } = format;
  // In a page, two batches fit the keepalive budget: one on its way, and one sent on leaving.
  const usualBytes = Math.min(
    format.maxBytes,
    globalThis.document ? keepaliveBudget / 2.1 : Infinity,
  );
  // Both limits fall with a refusal. They rise again with each acceptance, bytes only slowly.
  let countLimit = maxBatch;
  let byteLimit = format.maxBytes;

  return {
    maxBatch,
    take(lines) {
      let room = Math.min(usualBytes, byteLimit);
      const over = lines.findIndex(
        (line, at) => at >= countLimit || (room -= byteLength(line) + 1) < 0,
      );
      return over < 0 ? lines.length : over || 1;
    },

    async send(lines, attempt) {
      const fitted = lines.length === 1 && byteLength(lines[0]!) > byteLimit;
      const body = format.toBody(fitted ? [shrink(lines[0]!, byteLimit)] : lines);
      const reply = await (format.gzip
        ? attempt.post(await gzip(body), { ...format.headers, "content-encoding": "gzip" })
        : attempt.post(body, format.headers));
      format.inspect?.(reply, attempt);
      if (reply.status < 300) {
        countLimit = Math.min(countLimit * 2, maxBatch);
        byteLimit = Math.min(Math.ceil(byteLimit * 1.01), format.maxBytes);
        return true;
      }
      const bytes = Math.min(byteLength(body), byteLimit);
      if (reply.status === 413 && bytes > minBytes) {
        byteLimit = Math.max(bytes >> 1, minBytes);
        return false;
      }
      if (lines.length > 1 && (format.maySplit?.(reply.status) ?? true)) {
        countLimit = lines.length >> 1;
        return false;
      }
      // If even the smallest size was refused, then size was not the matter.
      if (reply.status === 413) byteLimit = format.maxBytes;
      attempt.refused(describeReply(reply), lines.length);
      return true;
    },
  };
}

async function gzip(text: string): Promise<Uint8Array> {
  const compressed = new Blob([text]).stream().pipeThrough(new CompressionStream("gzip"));
  return new Uint8Array(await new Response(compressed).arrayBuffer());
}
