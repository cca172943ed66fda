import { captureUncaught } from "#platform";
import { checkKeys, getLogger, type Level, type Logger } from "@daybook/core";
import { checkIgnoreRules, isIgnored, type IgnoreRule } from "./ignore-rules.js";
import { logThrown } from "./log-thrown.js";
import { isNoise } from "./noise.js";
import { startOnlyOne } from "./only-one.js";

export interface CaptureErrorsOptions {
  /** An error that matches one of these is not logged. */
  readonly ignore?: readonly IgnoreRule[];
  /**
   * The level for what a page cannot mend: `Script error.`, ResizeObserver's loop notice, and the
   * errors of browser extensions. By default, debug.
   */
  readonly noiseLevel?: Level;
}

/**
 * Logs uncaught errors and unhandled rejections: a page's, a worker's or the process's. A process
 * still dies as it would have, once the record is safe. A second call replaces the first. Returns
 * a function that stops capturing.
 */
export function captureErrors(
  logger: Logger = getLogger("uncaught"),
  options: CaptureErrorsOptions = {},
): () => void {
  // Found later, these would lose every error in silence.
  if (!logger?.error) {
    throw new TypeError("captureErrors takes a logger, from getLogger, and then its options.");
  }
  checkKeys(options, ["ignore", "noiseLevel"], "captureErrors");
  const { ignore = [], noiseLevel = "debug" } = options;
  checkIgnoreRules(ignore);

  return startOnlyOne("daybook.capture.1", () =>
    captureUncaught((thrown, fields) => {
      if (isIgnored(thrown, ignore)) return;
      logThrown(logger, isNoise(thrown, fields.source) ? noiseLevel : "error", thrown, fields);
    }),
  );
}
