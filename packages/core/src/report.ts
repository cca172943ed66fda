import type { Handler } from "./handler.js";
import { getRegistry } from "./registry.js";

const maxRemembered = 100;
let reporting = false;

/**
 * The one channel for Daybook's own troubles: the `error` event, or if nobody listens the console,
 * once for each handler. It never throws.
 */
export function reportError(error: unknown, handler?: Handler): void {
  // A listener that logs may cause the same failure again.
  if (reporting) return;
  reporting = true;
  const { listeners, reported } = getRegistry();
  for (const listener of listeners.size ? [...listeners] : [printOnce]) {
    try {
      listener(error, handler);
    } catch {
      // There is nowhere left to report a failure to report.
    }
  }
  reporting = false;

  function printOnce(): void {
    const subject = handler ?? String(error);
    if (reported.has(subject)) return;
    if (reported.size > maxRemembered) reported.clear();
    reported.add(subject);
    console.error("Daybook:", error);
  }
}

/** Lets `flush` wait for what a handler returned, and reports its rejection. */
export function track(result: unknown, handler: Handler): void {
  const { pending } = getRegistry();
  const work: Promise<unknown> = Promise.resolve(result)
    .catch((error) => reportError(error, handler))
    .then(() => pending.delete(work));
  pending.add(work);
}

/** Calls one of a handler's optional methods, so that its failure is only reported. */
export function callHandler(handler: Handler, method: "open" | "flush" | "close"): void {
  track(new Promise((resolve) => resolve(handler[method]?.())), handler);
}
