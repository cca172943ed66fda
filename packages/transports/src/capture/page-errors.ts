export type UncaughtListener = (
  thrown: unknown,
  tags: { readonly uncaught: "error" | "rejection"; readonly source?: string },
) => void;

/** Listens to a page's or a worker's errors, and leaves the browser to show them as usual. */
export function capturePageErrors(listener: UncaughtListener): () => void {
  const onError = ({ error, message, filename, lineno, colno }: ErrorEvent) => {
    // A thrown string has no stack, and another origin's script gives a message alone.
    const source = filename ? `${filename}:${lineno}:${colno}` : undefined;
    listener(error ?? message, { uncaught: "error", ...(source && { source }) });
  };
  const onRejection = ({ reason }: PromiseRejectionEvent) =>
    listener(reason, { uncaught: "rejection" });

  globalThis.addEventListener?.("error", onError);
  globalThis.addEventListener?.("unhandledrejection", onRejection);
  return () => {
    globalThis.removeEventListener?.("error", onError);
    globalThis.removeEventListener?.("unhandledrejection", onRejection);
  };
}
