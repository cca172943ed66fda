let isLeaving = false;

function leave(): void {
  isLeaving = true;
}

function comeBack(): void {
  isLeaving = false;
}

/** Whether the page is unloading, so that nothing which waits will finish. */
export function isExiting(): boolean {
  return isLeaving;
}

/** Calls `hook` when the page unloads, and returns a function that cancels it. It may come back. */
export function onExit(hook: (isFinal: boolean) => void): () => void {
  const call = () => hook(true);
  globalThis.addEventListener?.("pagehide", leave);
  globalThis.addEventListener?.("pageshow", comeBack);
  globalThis.addEventListener?.("pagehide", call);
  return () => globalThis.removeEventListener?.("pagehide", call);
}
