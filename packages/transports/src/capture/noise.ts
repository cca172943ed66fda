// Errors that reach every page on the open web, and that its authors can do nothing about.
import { messageOf, textAt } from "./log-thrown.js";

/** All that a browser tells of an error in a script from another origin. */
const hiddenError = /^Script error\.?$/;
/** A notice that some sizes will be reported one frame later. */
const resizeNotice = /^ResizeObserver loop (limit exceeded|completed with undelivered notif)/;

/** The scheme in `at name (scheme://…:1:2)` or `name@scheme://…:1:2`. */
const frameScheme = /^(?: +at (?:[^(\n]*\()?|[^@\n]*@)([\w-]+):.*:\d+:\d+\)?$/gm;
/** Safari hides an extension's address behind the last of these. */
const extensionScheme = /^((chrome|moz|ms-browser|safari(-web)?)-extension|webkit-masked-url)$/;

/** The digests of what Next.js throws to redirect, to show a 404, or to change how it renders. */
const nextSignals = [
  "NEXT_REDIRECT",
  "NEXT_NOT_FOUND",
  "NEXT_HTTP_ERROR_FALLBACK",
  "NEXT_PRERENDER_INTERRUPTED",
  "BAILOUT_TO_CLIENT_SIDE_RENDERING",
  "DYNAMIC_SERVER_USAGE",
  "HANGING_PROMISE_REJECTION",
];

/** `source` is where the browser says that it was thrown. */
export function isNoise(thrown: unknown, source: string | undefined): boolean {
  const message = typeof thrown === "string" ? thrown : (messageOf(thrown) ?? "");
  return (
    (typeof thrown === "string" && hiddenError.test(message)) ||
    resizeNotice.test(message) ||
    isFromExtension(textAt(thrown, "stack") ?? "", source) ||
    isFrameworkSignal(thrown)
  );
}

/** Whether a framework threw this to steer itself, and is waiting to catch it. */
export function isFrameworkSignal(thrown: unknown): boolean {
  return nextSignals.includes(textAt(thrown, "digest")?.split(";")[0] ?? "");
}

/** Extensions wrap `fetch` and timers, so one frame of the page's own makes the error the page's. */
function isFromExtension(stack: string, source: string | undefined): boolean {
  const frames = [...stack.matchAll(frameScheme)].map(([, scheme]) => scheme!);
  const schemes = frames.length > 0 ? frames : [source?.split(":")[0] ?? ""];
  return schemes.every((scheme) => extensionScheme.test(scheme));
}
