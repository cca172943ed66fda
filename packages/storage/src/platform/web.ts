// A page has no last moment in which to block: its writes start straight after the current task.
export function isExiting(): boolean {
  return false;
}

export function onExit(_hook: () => void): () => void {
  return () => {};
}
