import type { Metrics } from "./registry.js";

/** What a request is counted under. Whoever finds out its route fills that in. */
export interface RequestLabels {
  route: string;
}

type Answer = (request: Request, connection: unknown, labels: RequestLabels) => Promise<Response>;

/** Counts and times the replies of a handler that never rejects. */
export function measureRequests(metrics: Metrics, answer: Answer) {
  const requests = metrics.counter("daybook_requests_total", "Requests answered.");
  const durations = metrics.histogram(
    "daybook_request_duration_seconds",
    "Time until a reply was ready. The routes watch and poll wait for news.",
  );
  return async (request: Request, connection?: unknown): Promise<Response> => {
    const began = performance.now();
    const labels = { route: "other" };
    const reply = await answer(request, connection, labels);
    requests.add(1, { route: labels.route, status: reply.status });
    durations.observe((performance.now() - began) / 1000, labels);
    return reply;
  };
}
