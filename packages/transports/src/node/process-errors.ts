// Listening for these events stops Node from dying of them. So when ours is the only listener, the
// error is raised again without it, and Node does whatever its flags say.
import { flush, isError } from "@daybook/core";
import { unwatched } from "../capture/console/watch.js";
import { capturePageErrors, type UncaughtListener } from "../capture/page-errors.js";
import { releaseAll } from "./process-ending.js";

/** The longest that a crashed process waits for its handlers. */
const flushLimit = 3000;

export function captureProcessErrors(listener: UncaughtListener): () => void {
  let stopped = false;
  let dying = false;
  let appListens = false;
  /** Logged rejections that Node has yet to see. */
  const unraised: unknown[] = [];
  /** How many of those are on their way back as exceptions. */
  let returning = 0;
  /** With --unhandled-rejections=strict, a rejection comes as an exception first. */
  let cameAsException = false;

  // A monitor runs first, while the app's `once` listeners can still be counted.
  function monitor(thrown: unknown, origin: string): void {
    appListens = process.listenerCount("uncaughtException") > 1;
    const isRejection = origin === "unhandledRejection";
    if (isRejection && returning > 0) {
      returning--;
      return;
    }
    cameAsException = isRejection;
    if (isRejection) {
      process.nextTick(() => {
        cameAsException = false;
      });
    }
    listener(thrown, { uncaught: isRejection ? "rejection" : "error" });
  }

  function onException(thrown: unknown): void {
    if (appListens || dying) return;
    dying = true;
    // The app runs on meanwhile, and must not turn the crash into a success.
    const exitAsCrash = () => {
      unwatched(() => console.error(thrown));
      process.exitCode = 1;
    };
    process.once("exit", exitAsCrash);
    releaseAll();
    const limit = new Promise((resolve) => setTimeout(resolve, flushLimit));
    void Promise.race([flush().catch(() => {}), limit]).then(() => {
      stop();
      process.off("exit", exitAsCrash);
      // As a rejection, an Error is shown with its own line of source, and not with this one.
      if (isError(thrown)) void Promise.reject(thrown);
      setImmediate(() => {
        throw thrown;
      });
    });
  }

  function onRejection(reason: unknown): void {
    if (cameAsException) return;
    listener(reason, { uncaught: "rejection" });
    if (process.listenerCount("unhandledRejection") > 1) return;
    unraised.push(reason);
    if (unraised.length === 1) process.nextTick(raiseRejections);
  }

  function raiseRejections(): void {
    process.off("unhandledRejection", onRejection);
    returning = unraised.length;
    // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- as it was
    for (const reason of unraised.splice(0)) void Promise.reject(reason);
    setImmediate(() => {
      returning = 0;
      if (!stopped) process.prependListener("unhandledRejection", onRejection);
    });
  }

  // Electron and test environments have a page as well.
  const stopPage = globalThis.document ? capturePageErrors(listener) : undefined;
  function stop(): void {
    stopped = true;
    stopPage?.();
    process.off("uncaughtExceptionMonitor", monitor).off("uncaughtException", onException);
    process.off("unhandledRejection", onRejection);
  }

  process.on("uncaughtExceptionMonitor", monitor).on("uncaughtException", onException);
  process.prependListener("unhandledRejection", onRejection);
  return stop;
}
