// Lets whatever watches `fetch` tell Daybook's requests from the app's.
import { sharedState } from "@daybook/core";

interface RequestMarks {
  readonly url: string;
  readonly signal?: AbortSignal | null;
}

const underWay = () => sharedState("daybook.requests.1", () => new Set<RequestMarks>());

/** Calls `send` at once, and counts the request as Daybook's own until it is answered or aborted. */
export async function asOwnRequest<Reply>(
  request: RequestMarks,
  send: () => Promise<Reply>,
): Promise<Reply> {
  const forget = () => underWay().delete(request);
  underWay().add(request);
  // An app's own `fetch` may ignore the signal, and never settle.
  request.signal?.addEventListener("abort", forget);
  try {
    return await send();
  } finally {
    request.signal?.removeEventListener("abort", forget);
    forget();
  }
}

/** Either mark is enough, since an app's own `fetch` option may replace the other. */
export function isOwnRequest({ url, signal }: RequestMarks): boolean {
  return [...underWay()].some((own) => own.url === url || (!!signal && own.signal === signal));
}
