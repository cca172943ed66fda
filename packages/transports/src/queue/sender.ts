import { reportError, sharedState, type Handler } from "@daybook/core";
import { byteLength } from "../http/byte-length.js";
import { Endpoint } from "../http/endpoint.js";
import { pause } from "../http/retry-loop.js";
import type { Waiting } from "./backlog.js";
import { Departure, keepaliveQuota, type RequestUnderWay } from "./departure.js";
import type { Attempt, Destination } from "./destination.js";
import type { DeliveryOptions } from "./options.js";

/** More than it takes to find one bad record in a batch. Past this, everything is being refused. */
const maxQuickRefusals = 20;
/** A page whose timers still run this long after `pagehide` has come back. */
const departureLength = 1000;

const reporting = () => sharedState("daybook.delivery.reporting.1", () => ({ isUnderWay: false }));

/** Whether a delivery failure is being reported. Sending what is logged now could loop for ever. */
export const isReporting = () => reporting().isUnderWay;

/** Sends batches to a destination at its pace, and reports what goes wrong. */
export class Sender {
  readonly name: string;
  readonly maxBatch: number;
  readonly options: DeliveryOptions;
  readonly destination: Destination;
  readonly #handler: Handler;
  readonly #endpoint: Endpoint;
  /** Resolves when the destination's pace allows the next request. */
  #pace: Promise<void> | undefined;
  #refusalsInARow = 0;
  #mayUseKeepalive = true;
  #underWay: RequestUnderWay | undefined;
  #departure: Departure | undefined;
  /** Resolves when the page turns out to be alive, and knows what its last requests achieved. */
  #return: Promise<unknown> | undefined;

  constructor(options: DeliveryOptions, destination: Destination, handler: Handler) {
    this.name = destination.name;
    this.maxBatch = destination.maxBatch;
    this.options = options;
    this.destination = destination;
    this.#handler = handler;
    this.#endpoint = new Endpoint(options, destination);
  }

  get isLeaving(): boolean {
    return !!this.#departure;
  }

  error(message: string, cause?: unknown): Error {
    return new Error(`${this.name}: ${message}`, cause ? { cause } : {});
  }

  report(message: string, cause?: unknown): void {
    reporting().isUnderWay = true;
    reportError(this.error(message, cause), this.#handler);
    reporting().isUnderWay = false;
  }

  /** The line that tells the endpoint of dropped records, if any were. */
  notice(dropped: number): string[] {
    if (!dropped) return [];
    const message = `Dropped ${dropped} older records, because the queue was full.`;
    const source = { name: "daybook", hostname: "", pid: 0, level: "warn", levelnum: 40 };
    const record = { ...source, timestamp: new Date(), message, tags: { dropped } };
    return [this.destination.encode(record)];
  }

  /** Resolves when the next batch may be sent. */
  async ready(): Promise<void> {
    await this.#pace;
    await this.#return;
  }

  /** Resolves with the number of lines that are done with, unless not even the notice is. */
  async send({ lines, first, lost }: Waiting, signal: AbortSignal): Promise<number | undefined> {
    const notices = this.notice(lost);
    const all = [...notices, ...lines].slice(0, this.maxBatch);
    const batch = all.slice(0, this.destination.take(all));
    const count = batch.length - notices.length;
    const mayUseKeepalive = this.#mayUseKeepalive && !!globalThis.document;
    // A spent keepalive quota looks like a network failure, so every other retry does without.
    this.#mayUseKeepalive = !this.#mayUseKeepalive;

    const post: Attempt["post"] = async (body, headers) => {
      const bytes = mayUseKeepalive ? byteLength(body) : Infinity;
      const keepalive = bytes <= keepaliveQuota || undefined;
      const replied = this.#endpoint.post({ body, keepalive, signal }, headers);
      if (keepalive) {
        const isAccepted = replied.then(({ status }) => status < 300).catch(() => false);
        this.#underWay = { bytes, end: first + count, isAccepted };
      }
      const reply = await replied;
      this.#refusalsInARow = reply.status < 300 ? 0 : this.#refusalsInARow + 1;
      return reply;
    };
    const refused: Attempt["refused"] = (reason, records) =>
      this.report(`${records} record${records > 1 ? "s" : ""} refused, and dropped: ${reason}`);

    try {
      const isDone = await this.destination.send(batch, { post, refused });
      this.#mayUseKeepalive = true;
      return isDone ? count : undefined;
    } finally {
      this.#underWay = undefined;
      const isHammering = this.#refusalsInARow > maxQuickRefusals;
      this.#pace = pause(isHammering ? 1000 : (this.destination.interval ?? 0));
    }
  }

  /** The page may be gone soon: the next attempt must be able to outlive it. */
  hidden(): void {
    this.#mayUseKeepalive = true;
  }

  /**
   * The page is going: sends at once what fits the keepalive quota. Lines that are stored will go
   * on the next visit anyway, so they get one request, which keeps their order.
   */
  leave(
    waiting: Waiting,
    { isStored, maySettle }: { isStored: boolean; maySettle: boolean },
  ): void {
    if (!this.#departure) {
      const post: Attempt["post"] = (body, headers) =>
        this.#endpoint.post({ body, keepalive: true }, headers);
      const mostSideBySide = this.destination.interval ? 10 : 200;
      const maxRequests = isStored ? 1 : mostSideBySide;
      this.#departure = new Departure(this.destination, post, maxRequests, this.#underWay);
      this.#return = pause(departureLength).then(() => {
        this.#departure = undefined;
      });
    }
    // From the back/forward cache a page comes back, and need not send these twice.
    const settled = this.#departure.send(waiting).then(async (count) => {
      if (maySettle && count > 0 && waiting.lost === 0) await waiting.settle(count);
    });
    this.#return = Promise.all([this.#return, settled]);
  }
}
