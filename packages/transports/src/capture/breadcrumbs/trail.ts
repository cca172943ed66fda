import { sharedState, truncate } from "@daybook/core";

/** One thing that happened in the page. */
export type Breadcrumb = {
  /** In milliseconds since 1970. */
  readonly time: number;
  readonly category: "click" | "navigation" | "fetch" | "xhr" | "console";
  readonly message: string;
};

const maxBreadcrumbs = 20;
const maxMessageLength = 200;

/** There is a trail only while it is being kept, so a request that ends later leaves no mark. */
const shared = () => sharedState<{ trail?: Breadcrumb[] }>("daybook.breadcrumbs.1", () => ({}));

export function openTrail(): void {
  shared().trail = [];
}

export function closeTrail(): void {
  shared().trail = undefined;
}

export function leaveBreadcrumb(category: Breadcrumb["category"], message: string): void {
  const { trail } = shared();
  if (!trail) return;
  trail.push({ time: Date.now(), category, message: truncate(message, maxMessageLength) });
  if (trail.length > maxBreadcrumbs) trail.shift();
}

/** A copy, oldest first. */
export function currentTrail(): Breadcrumb[] {
  return [...(shared().trail ?? [])];
}
