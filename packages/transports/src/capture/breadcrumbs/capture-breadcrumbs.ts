import { checkKeys, textStart } from "@daybook/core";
import { readCall } from "../console/read-call.js";
import { watchConsole, type ConsoleMethod } from "../console/watch.js";
import { startOnlyOne } from "../only-one.js";
import { withoutQueries } from "./addresses.js";
import { watchClicks } from "./clicks.js";
import { watchNavigation } from "./navigation.js";
import { watchFetch, watchXhr } from "./requests.js";
import { closeTrail, keptLength, leaveBreadcrumb, openTrail } from "./trail.js";

/** Each is on unless it is `false`. */
export interface CaptureBreadcrumbsOptions {
  readonly clicks?: boolean;
  /** With a click, a button's short text or a link's address. */
  readonly labels?: boolean;
  readonly navigation?: boolean;
  /** Those of `fetch` and XMLHttpRequest. */
  readonly requests?: boolean;
  readonly console?: boolean;
}

const optionNames = ["clicks", "labels", "navigation", "requests", "console"];

/**
 * Keeps the page's latest clicks, navigations, requests and console calls, which `collectorHandler`
 * and `slackHandler` send with each error. A second call replaces the first. Returns a function
 * that stops it, and puts back what it has patched.
 */
export function captureBreadcrumbs(options: CaptureBreadcrumbsOptions = {}): () => void {
  checkKeys(options, optionNames, "captureBreadcrumbs");
  // On a server, one trail would mix up all of its visitors.
  if (!globalThis.location) return () => {};

  return startOnlyOne("daybook.capture-breadcrumbs.1", () => {
    const stoppers = [closeTrail];
    openTrail();
    if (options.clicks !== false) stoppers.push(watchClicks(options.labels !== false));
    if (options.navigation !== false) stoppers.push(watchNavigation());
    if (options.requests !== false) stoppers.push(watchFetch(), watchXhr());
    if (options.console !== false) stoppers.push(watchConsole("breadcrumbs", { see: noteCall }));
    return () => {
      for (const stop of stoppers) stop();
    };
  });
}

/** The call's text alone: its objects may be anything, a form's content or a reply's body too. */
function noteCall(method: ConsoleMethod, parameters: readonly unknown[]): void {
  const text = textStart(readCall(parameters).text, keptLength);
  if (text) leaveBreadcrumb("console", withoutQueries(text));
  else leaveBreadcrumb("console", `console.${method}`);
}
