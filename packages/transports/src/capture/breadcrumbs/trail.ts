import { sharedState, truncate } from "@daybook/core";

/** One thing that happened in the page. */
export type Breadcrumb = {
  /** In milliseconds since 1970. */
  readonly time: number;
  readonly category: "click" | "navigation" | "fetch" | "xhr" | "console";
  readonly message: string;
  /** The `x-request-id` of a request's reply, if the page may read one. */
  readonly requestId?: string;
};

interface TrailState {
  trail?: Breadcrumb[];
  /** Leaves the breadcrumbs of what has happened, but whose event has yet to reach its watcher. */
  catchUp?: () => void;
}

const maxBreadcrumbs = 20;
const maxMessageLength = 200;
/** Longer than what is sent, so that a match is still whole when a handler scrubs it. */
export const keptLength = 1000;
const maxIdLength = 128;

/** There is a trail only while it is being kept, so a request that ends later leaves no mark. */
const shared = () => sharedState<TrailState>("daybook.breadcrumbs.1", () => ({}));

export function openTrail(): void {
  shared().trail = [];
}

export function closeTrail(): void {
  shared().trail = undefined;
}

/** `catchUp` is called before the trail is read or added to. */
export function setCatchUp(catchUp: TrailState["catchUp"]): void {
  shared().catchUp = catchUp;
}

export function leaveBreadcrumb(
  category: Breadcrumb["category"],
  message: string,
  requestId?: string | null,
): void {
  const trail = upToDateTrail();
  trail.push({
    time: Date.now(),
    category,
    message: truncate(message, keptLength),
    ...(requestId && { requestId: truncate(requestId, maxIdLength) }),
  });
  if (trail.length > maxBreadcrumbs) trail.shift();
}

/** A copy, oldest first, whose messages are scrubbed and then cut. */
export function currentTrail(scrub: (text: string) => string): Breadcrumb[] {
  return upToDateTrail().map((crumb) => ({
    ...crumb,
    message: truncate(scrub(crumb.message), maxMessageLength),
  }));
}

function upToDateTrail(): Breadcrumb[] {
  const { trail = [], catchUp } = shared();
  catchUp?.();
  return trail;
}
