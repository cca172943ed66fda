import { sharedState } from "@daybook/core";

/** How the running update takes a snapshot. Shared, since an app may hold the package twice. */
export const running = /* @__PURE__ */ sharedState("daybook.update.1", () => ({
  snapshot: undefined as ((value: unknown) => unknown) | undefined,
}));

/**
 * A plain snapshot of `update`'s copy, or of any part of it, as it is now. Later changes to either
 * do not reach the other. Call it inside `update`'s function.
 */
export function current<Value>(copy: Value): Value {
  if (running.snapshot) return running.snapshot(copy) as Value;
  throw new TypeError("current works only inside update's function. Outside it, use dict.get.");
}
