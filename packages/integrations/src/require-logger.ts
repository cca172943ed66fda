import type { Logger } from "@daybook/core";

/** Refuses a wrong argument at set-up, and not at the first request. */
export function requireLogger(logger: Logger, caller: string): void {
  // Not `instanceof`: the logger may come from another copy of the package.
  if (typeof logger?.with === "function" && typeof logger.isEnabled === "function") return;
  throw new TypeError(`${caller} takes a logger, as in ${caller}(getLogger("http")).`);
}
