// Reads and writes the page's address. A view changes the address, and is then drawn from it.
import { linkTo, parseRoute, type Route } from "./route.js";

/** Browsers limit how often a page may rewrite its address, so a held key must not do so each time. */
const restAfterRewrite = 350;
const changes = new EventTarget();
let resting: ReturnType<typeof setTimeout> | undefined;
/** The fragment that the address gets when the rest is over. */
let waiting: string | undefined;

export function readRoute(): Route {
  return parseRoute(waiting ?? location.hash);
}

export function onRouteChange(listener: () => void, signal: AbortSignal): void {
  changes.addEventListener("change", listener, { signal });
  // A link that is followed at once leaves the right address behind it, for Back.
  addEventListener("click", writeWaiting, { signal, capture: true });
  addEventListener("popstate", () => (waiting = undefined), { signal });
  addEventListener("hashchange", listener, { signal });
}

/** Shows the present view with a change. Back undoes a `push`, and skips a `replace`. */
export function changeRoute(change: Route, how: "push" | "replace" = "push"): void {
  const route = readRoute();
  const fragment = linkTo({ ...route, ...change });
  if (fragment === linkTo(route)) return;
  if (how === "push") {
    writeWaiting();
    history.pushState(null, "", fragment);
  } else {
    waiting = fragment;
    if (resting === undefined) writeAndRest();
  }
  changes.dispatchEvent(new Event("change"));
}

function writeAndRest(): void {
  resting = waiting === undefined ? undefined : setTimeout(writeAndRest, restAfterRewrite);
  writeWaiting();
}

function writeWaiting(): void {
  if (waiting !== undefined) history.replaceState(null, "", waiting);
  waiting = undefined;
}

let sliding: ReturnType<typeof setTimeout> | undefined;

/** Rewrites the address once a dict's slider rests. */
export function replaceRouteSoon(route: Route): void {
  clearTimeout(sliding);
  sliding = setTimeout(() => {
    if (readRoute().dict === route.dict) history.replaceState(null, "", linkTo(route));
  }, 250);
}
