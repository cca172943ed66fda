import type { Handler } from "./handler.js";
import { getRegistry } from "./registry.js";

/** The handlers and messages that have been reported on the console. */
const printed = /* @__PURE__ */ new Set<unknown>();
let reporting = false;

/**
 * The one channel for Daybook's own troubles: the `error` event, or if nobody listens the console,
 * once for each handler. It never throws.
 */
export function reportError(error: unknown, handler?: Handler): void {
  // A listener that logs may cause the same failure again.
  if (reporting) return;
  const listeners = [...getRegistry().listeners];
  for (const listener of listeners.length ? listeners : [printOnce]) {
    reporting = true;
    try {
      listener(error, handler);
    } catch {
      // There is nowhere left to report a failure to report.
    }
    reporting = false;
  }
}

function printOnce(error: unknown, subject: unknown = String(error)): void {
  if (!printed.has(subject)) console.error("Daybook:", error);
  if (printed.size > 100) printed.clear();
  printed.add(subject);
}

/** Lets `flush` wait for what a handler returned, and reports its rejection. */
export function track(result: PromiseLike<unknown>, handler: Handler): void {
  // If a listener logged this record, hearing that it failed too would make it log without end.
  const fromListener = reporting;
  const work: PromiseLike<unknown> = result
    .then(null, (error) => fromListener || reportError(error, handler))
    .then(() => getRegistry().pending.delete(work));
  getRegistry().pending.add(work);
}

/** Calls one of a handler's optional methods, so that its failure is only reported. */
export function callHandler(handler: Handler, method: "open" | "flush" | "close"): void {
  track((async () => handler[method]?.())(), handler);
}
