import type { Fetch } from "../http/send-request.js";

/**
 * A `fetch` for a page that posts to a hook which may send no CORS headers, as Mattermost's does.
 * Such a post lands, yet fails just as it would offline, and would be repeated for ever. So after a
 * failure this finds out which of the two it was, and from then on posts without reading the reply.
 */
export function toleratingUnreadableReplies(given: Fetch | undefined): Fetch {
  let replies: "unknown" | "readable" | "unreadable" = "unknown";
  const send: Fetch = (url, init) => (given ?? fetch)(url, init);
  // Browsers allow no other redirect mode for a request whose reply is not read.
  const unread = { mode: "no-cors", redirect: "follow" } as const;

  async function isUnreadable(url: string, { signal }: RequestInit): Promise<boolean> {
    const answers = (init: RequestInit) =>
      send(url, { method: "HEAD", cache: "no-store", signal, ...init }).then(
        () => true,
        () => false,
      );
    // In this order, a network that comes back between the two cannot pass for a lack of CORS.
    return (await answers(unread)) && !(await answers({})) && !signal?.aborted;
  }

  return async (url, init) => {
    if (replies === "unreadable") {
      await send(url, { ...init, ...unread });
      return new Response("ok");
    }
    try {
      const response = await send(url, init);
      replies = "readable";
      return response;
    } catch (error) {
      const mayHaveLanded = replies === "unknown" && globalThis.navigator?.onLine !== false;
      if (!mayHaveLanded || !(await isUnreadable(url, init))) throw error;
      replies = "unreadable";
      return new Response("ok");
    }
  };
}
