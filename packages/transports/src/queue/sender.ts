import { reportError, type Handler } from "@daybook/core";
import { byteLength, createEndpoint, keepaliveBudget } from "../http/endpoint.js";
import { pause } from "../http/retry-loop.js";
import type { Waiting } from "./backlog.js";
import type { Destination } from "./destination.js";
import type { DeliveryOptions } from "./options.js";

export type Sender = ReturnType<typeof createSender>;

/** More than it takes to find one bad record in a batch. Past this, everything is being refused. */
const maxQuickRefusals = 20;

let reporting = false;

/** Whether a delivery failure is being reported. Sending what is logged now could loop for ever. */
export const isReporting = () => reporting;

/** Sends batches to a destination at its pace, and reports what goes wrong. */
export function createSender(options: DeliveryOptions, destination: Destination, handler: Handler) {
  const { name, maxBatch, interval = 0 } = destination;
  const request = createEndpoint(options, destination.isFinal);
  let ready: Promise<void> | undefined;
  let inFlight: readonly string[] = [];
  let keepalive = true;
  let refusals = 0;

  const error = (message: string, cause?: unknown) =>
    new Error(`${name}: ${message}`, cause ? { cause } : {});

  function report(message: string, cause?: unknown): void {
    reporting = true;
    reportError(error(message, cause), handler);
    reporting = false;
  }

  /** The line that tells the endpoint of dropped records, if any were. */
  function notice(dropped: number): string[] {
    if (!dropped) return [];
    const message = `Dropped ${dropped} older records, because the queue was full.`;
    const source = { name: "daybook", hostname: "", pid: 0, level: "warn", levelnum: 40 };
    return [destination.encode({ ...source, timestamp: new Date(), message, tags: { dropped } })];
  }

  const size = (lines: readonly string[]) => byteLength(lines.join());

  function post(batch: readonly string[], mayOutlivePage: boolean, signal?: AbortSignal) {
    const keepalive = globalThis.document && mayOutlivePage && size(batch) < keepaliveBudget;
    return destination.send(batch, {
      async post(body, headers) {
        const reply = await request({ body, keepalive, signal }, headers);
        refusals = reply.status < 300 ? 0 : refusals + 1;
        return reply;
      },
      refused: (reason, count) =>
        report(`${count} record${count > 1 ? "s" : ""} refused, and dropped: ${reason}`),
    });
  }

  return {
    name,
    maxBatch,
    error,
    report,
    notice,
    ready: () => ready,

    /** Resolves with the number of lines that are done with, or -1 if not even the notice is. */
    async send({ lines, lost }: Waiting, signal: AbortSignal): Promise<number> {
      const notices = notice(lost);
      const all = [...notices, ...lines].slice(0, maxBatch);
      const batch = all.slice(0, destination.take(all));
      const withKeepalive = keepalive;
      inFlight = withKeepalive ? batch : [];
      // A spent keepalive budget looks like a network failure, so every other retry does without.
      keepalive = !keepalive;
      try {
        const done = await post(batch, withKeepalive, signal);
        keepalive = true;
        return done ? batch.length - notices.length : -1;
      } finally {
        inFlight = [];
        ready = pause(refusals > maxQuickRefusals ? 1000 : interval);
      }
    },

    /** The page may be gone soon: the next attempt must be able to outlive it. */
    hidden: () => (keepalive = true),

    /** The page is going: sends what fits the keepalive budget at once, and awaits no reply. */
    leave(lines: readonly string[], maxRequests: number): void {
      let budget = keepaliveBudget - size(inFlight);
      let next = inFlight.length;
      for (let requests = next ? 1 : 0; requests < maxRequests && next < lines.length; requests++) {
        const shown = lines.slice(next, next + maxBatch);
        const batch = shown.slice(0, destination.take(shown));
        if ((budget -= size(batch)) < 0) return;
        next += batch.length;
        post(batch, true).catch(() => {});
      }
    },
  };
}
