import { patch, quietly } from "../patch.js";
import { showAddress } from "./addresses.js";
import { leaveBreadcrumb } from "./trail.js";

const eventTypes = ["popstate", "hashchange"];

export function watchNavigation(): () => void {
  let shown = showAddress(location.href);

  // A change of the query alone leaves no mark, or a search box would fill the trail.
  function notice(): void {
    const current = showAddress(location.href);
    if (current !== shown) leaveBreadcrumb("navigation", `${shown} → ${current}`);
    shown = current;
  }

  const restorers = ["pushState", "replaceState"].map((method) =>
    patch(globalThis.history, method, (proceed) => {
      const result = proceed();
      quietly(notice);
      return result;
    }),
  );
  for (const type of eventTypes) globalThis.addEventListener?.(type, notice, true);
  return () => {
    for (const restore of restorers) restore();
    for (const type of eventTypes) globalThis.removeEventListener?.(type, notice, true);
  };
}
