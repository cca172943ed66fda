import { setTraceSource } from "@daybook/core";

/** The little that is used of `trace` from `@opentelemetry/api`. */
export interface OpenTelemetryTrace {
  getActiveSpan(): { spanContext(): { traceId: string; spanId: string } } | undefined;
}

/**
 * Gives every record the `traceId` and `spanId` of the span that is active when it is logged.
 * Returns a function that stops this.
 *
 * @example linkOpenTelemetry(trace) // import { trace } from "@opentelemetry/api"
 */
export function linkOpenTelemetry(trace: OpenTelemetryTrace): () => void {
  if (typeof trace?.getActiveSpan !== "function") {
    throw new TypeError('linkOpenTelemetry takes `trace` from "@opentelemetry/api".');
  }
  return setTraceSource(() => {
    const span = trace.getActiveSpan()?.spanContext();
    // With no SDK registered, spans have ids that are all zeros.
    if (!span || /^0+$/.test(span.traceId)) return undefined;
    return { traceId: span.traceId, spanId: span.spanId };
  });
}
