import { endpointError } from "../http/blame.js";
import { byteLength } from "../http/byte-length.js";
import { describeReply, type EndpointReply } from "../http/endpoint.js";
import { fitJson } from "../records/fit.js";
import { keepaliveQuota } from "./departure.js";
import type { Attempt, Destination } from "./destination.js";

export interface BatchFormat {
  readonly maxBatch: number;
  readonly maxBytes: number;
  /** Posts a body in its own way, such as compressed or with headers. */
  readonly post?: (body: string, attempt: Attempt) => Promise<EndpointReply>;
  readonly toBody: (lines: readonly string[]) => string;
  /** Looks into a reply before its status is judged. It may report refusals, or throw to retry. */
  readonly inspect?: (reply: EndpointReply, attempt: Attempt) => void;
  /** Whether a refusal may be the fault of one record, which is then sought. Yes by default. */
  readonly maySplit?: (status: number) => boolean;
  /** Asked before a record is dropped for a reply: whether the fault is the request's after all. */
  readonly blamesRequest?: (reply: EndpointReply, attempt: Attempt) => Promise<boolean>;
  /** Makes a line smaller. By default its JSON is cut. */
  readonly shrink?: (line: string, maxBytes: number) => string;
}

/** A record is not cut smaller than this to please an endpoint. */
const minBytes = 512;
/** In a page, two bodies fit the keepalive quota: one on its way, and one sent on leaving. */
const usualBodyInPage = keepaliveQuota * 0.45;

/** Sending in batches, which are halved to find a refused record or to meet a size limit. */
export function inBatches(format: BatchFormat): Pick<Destination, "maxBatch" | "take" | "send"> {
  const batcher = new Batcher(format);
  return {
    maxBatch: format.maxBatch,
    take: (lines, maxBodyBytes) => batcher.take(lines, maxBodyBytes),
    send: (lines, attempt) => batcher.send(lines, attempt),
  };
}

class Batcher {
  readonly #format: BatchFormat;
  // Both limits fall with a refusal. They rise again with each acceptance, bytes only slowly.
  #countLimit: number;
  #byteLimit: number;

  constructor(format: BatchFormat) {
    this.#format = format;
    this.#countLimit = format.maxBatch;
    this.#byteLimit = format.maxBytes;
  }

  take(lines: readonly string[], maxBodyBytes?: number): number {
    const bodyLimit = maxBodyBytes ?? (globalThis.document ? usualBodyInPage : Infinity);
    let room = Math.min(this.#byteLimit, bodyLimit);
    let count = 0;
    for (const line of lines.slice(0, this.#countLimit)) {
      room -= byteLength(line) + 1;
      if (room < 0) break;
      count++;
    }
    const fitting = bodyLimit === Infinity ? count : this.#fitBody(lines, count, bodyLimit);
    return Math.max(fitting, 1);
  }

  async send(lines: readonly string[], attempt: Attempt): Promise<boolean> {
    const format = this.#format;
    const fitted = lines.length === 1 ? [this.#fitLine(lines[0]!)] : lines;
    const body = format.toBody(fitted);
    const reply = await (format.post?.(body, attempt) ?? attempt.post(body));
    format.inspect?.(reply, attempt);
    if (reply.status < 300) {
      this.#countLimit = Math.min(this.#countLimit * 2, format.maxBatch);
      this.#byteLimit = Math.min(Math.ceil(this.#byteLimit * 1.01), format.maxBytes);
      return true;
    }

    const isTooLarge = reply.status === 413;
    const bytes = Math.min(byteLength(body), this.#byteLimit);
    if (isTooLarge && bytes > minBytes) {
      this.#byteLimit = Math.max(Math.floor(bytes / 2), minBytes);
      return false;
    }
    if (lines.length > 1 && (isTooLarge || (format.maySplit?.(reply.status) ?? true))) {
      this.#countLimit = Math.floor(lines.length / 2);
      return false;
    }

    // If even the smallest size was refused, then size was not the matter.
    if (isTooLarge) this.#byteLimit = format.maxBytes;
    const blamesRequest = isTooLarge
      ? byteLength(fitted[0]!) <= minBytes
      : await format.blamesRequest?.(reply, attempt);
    if (blamesRequest) throw endpointError(reply, describeReply(reply));
    attempt.refused(describeReply(reply), lines.length);
    return true;
  }

  /** The most lines, up to `count`, whose body fits. A body may be several times its lines. */
  #fitBody(lines: readonly string[], count: number, limit: number): number {
    let fitting = 0;
    let tooMany = count + 1;
    let tried = count;
    while (tried > fitting) {
      if (byteLength(this.#format.toBody(lines.slice(0, tried))) <= limit) fitting = tried;
      else tooMany = tried;
      tried = Math.floor((fitting + tooMany) / 2);
    }
    return fitting;
  }

  #fitLine(line: string): string {
    if (byteLength(line) <= this.#byteLimit) return line;
    return (
      this.#format.shrink?.(line, this.#byteLimit) ?? fitJson(JSON.parse(line), this.#byteLimit)
    );
  }
}
