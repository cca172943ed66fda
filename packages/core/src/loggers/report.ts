import type { Handler } from "../handler.js";
import { getRegistry } from "./registry.js";

/** Says how many lines a handler could not keep. Its `count` tells it apart from other reports. */
export class LostLinesError extends Error {
  override readonly name = "LostLinesError";
  readonly count: number;

  constructor(count: number, circumstance: string) {
    super(`${count} lines were lost while ${circumstance}.`);
    this.count = count;
  }
}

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
  // A handler's first report is of the trouble. What that cost comes later, and must be seen too.
  if ((error as Error | undefined)?.name === "LostLinesError") {
    console.error("Daybook:", (error as Error).message);
  } else if (!printed.has(subject)) {
    console.error("Daybook:", error);
  }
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
