// The ways in which an error of rendering becomes a record. Used together, they log it once.
import { alreadyPrinted, getLogger, sharedState, type Logger } from "@daybook/core";
import { isFrameworkSignal, logThrown, unwatched } from "@daybook/transports";

/** What React tells of an error, to a boundary or to a root's callback. */
export interface RenderErrorInfo {
  readonly componentStack?: string | null;
  /** The boundary that is about to show its fallback. */
  readonly errorBoundary?: unknown;
}

type RootCallback = (error: unknown, info: RenderErrorInfo) => void;

/** Marks a boundary that logs for itself, in whichever copy of the package it was made. */
export const logsItsErrors = Symbol.for("daybook.boundary");

/** React calls its root's callback first, and a boundary's own code afterwards. */
const loggedAtRoot = () => sharedState("daybook.react.1", () => new WeakSet<object>());

/**
 * Logs an error that a boundary has caught, with the component stack. It fits `componentDidCatch`,
 * and the `onError` of react-error-boundary.
 */
export function logRenderError(
  error: unknown,
  info?: RenderErrorInfo,
  logger: Logger = getLogger("react"),
): void {
  if (isFrameworkSignal(error) || loggedAtRoot().delete(error as object)) return;
  logThrown(logger, "error", error, tagsOf(info));
}

/**
 * Options for React 19's `createRoot` and `hydrateRoot`, which log every error of rendering with
 * its component stack. One that React recovers from, such as a hydration mismatch, is a warning.
 */
export function rootErrorHandlers(logger: Logger = getLogger("react")): {
  onUncaughtError: RootCallback;
  onCaughtError: RootCallback;
  onRecoverableError: RootCallback;
} {
  function logAndShow(level: string, error: unknown, tags: object): void {
    if (isFrameworkSignal(error)) return;
    alreadyPrinted(() => logThrown(logger, level, error, tags));
    // React leaves this to the callbacks, once it is given any.
    unwatched(() => console.error(error));
  }

  return {
    onUncaughtError(error, info) {
      logAndShow("error", error, { ...tagsOf(info), uncaught: "error" });
    },
    onCaughtError(error, info) {
      if (logsItsErrors in Object(info.errorBoundary)) return unwatched(() => console.error(error));
      if (Object(error) === error) loggedAtRoot().add(error as object);
      logAndShow("error", error, tagsOf(info));
    },
    onRecoverableError(error, info) {
      logAndShow("warn", error, tagsOf(info));
    },
  };
}

function tagsOf(info: RenderErrorInfo | undefined): object {
  return { componentStack: info?.componentStack?.trim() };
}
