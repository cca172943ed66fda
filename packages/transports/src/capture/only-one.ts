/**
 * Starts a capture in place of the last one under `key`, so that a hot reload or a second copy of
 * the package records nothing twice. Returns a function that stops it, if it is still running.
 */
export function startOnlyOne(key: string, start: () => () => void): () => void {
  const running = globalThis as Record<symbol, (() => void) | undefined>;
  const symbol = Symbol.for(key);
  running[symbol]?.();
  const stop = start();

  function stopIfRunning(): void {
    if (running[symbol] !== stopIfRunning) return;
    running[symbol] = undefined;
    stop();
  }
  running[symbol] = stopIfRunning;
  return stopIfRunning;
}
