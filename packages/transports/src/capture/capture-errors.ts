import { captureUncaught } from "#platform";
import { getLogger, type Logger } from "@daybook/core";

/**
 * Logs uncaught errors and unhandled rejections: a page's, a worker's or the process's. A process
 * still dies as it would have, once the record is safe. A second call replaces the first. Returns
 * a function that stops capturing.
 */
export function captureErrors(logger: Logger = getLogger("uncaught")): () => void {
  // Found later, this would lose every error in silence.
  if (!logger?.error) throw new TypeError("captureErrors takes a logger, from getLogger.");
  // Global, so that a hot reload or a second copy of the package does not log each error twice.
  const shared = globalThis as Record<symbol, (() => void) | undefined>;
  const key = Symbol.for("daybook.capture.1");
  shared[key]?.();
  return (shared[key] = captureUncaught((thrown, tags) => {
    try {
      const message = (thrown as Error | undefined)?.message ?? thrown;
      // A thrown function must not be taken for a lazy message, and called.
      logger.error(() => message, { ...tags, error: thrown });
    } catch {
      // The logger has `throwAt`; throwing here would hide the first error.
    }
  }));
}
