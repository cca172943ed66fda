import type { Logger } from "@daybook/core";
import { useEffect, useRef } from "react";
import { logRenderError } from "./log-errors.js";

/**
 * Logs the error that a fallback component is given, such as Next.js's `error.js` or React Router's
 * `ErrorBoundary`. Each error is logged once, and `undefined` and `null` are no errors.
 */
export function useLogError(error: unknown, logger?: Logger): void {
  // StrictMode runs an effect twice, and a logger that is made inline is new on each render.
  const logged = useRef<unknown>(undefined);
  useEffect(() => {
    const isNew = !Object.is(logged.current, error);
    logged.current = error;
    if (isNew && error != null) logRenderError(error, undefined, logger);
  }, [error, logger]);
}
