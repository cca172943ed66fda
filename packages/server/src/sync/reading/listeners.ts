import type { Cursor } from "@daybook/replica";
import { LRUCache } from "lru-cache";
import { atMost } from "../../cache-options.js";

/** One client's copy of a dict, as its requests to this server show it. */
export interface Listener {
  /** The end of what it has been sent, which may be ahead of the cursors in its requests. */
  sent: Cursor | undefined;
  /** Its pulls and pushes under way. Their replies bring the news, so its watch holds back. */
  trips: number;
}

const mostListeners = 4096;

/** Lets a copy's watch and its other requests share the news, so that no entry is sent twice. */
export class Listeners {
  /** Forgetting one costs only a repeated entry. */
  readonly #listeners = new LRUCache<string, Listener>(atMost(mostListeners));

  /** A request without an id gets a listener of its own. */
  get(id: string | undefined): Listener {
    if (id === undefined) return { sent: undefined, trips: 0 };
    const listener = this.#listeners.get(id) ?? { sent: undefined, trips: 0 };
    this.#listeners.set(id, listener);
    return listener;
  }
}

/** Where a listener's next reply starts, given the cursor in its request. */
export function startFor({ sent }: Listener, cursor: Cursor): Cursor {
  return sent && sent.position > cursor.position ? sent : cursor;
}
