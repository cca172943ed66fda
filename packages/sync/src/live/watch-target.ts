// What a live dict asks of the connection that it shares.
import type { Cursor } from "@daybook/replica/internal";
import type { Exchange } from "../exchange.js";
import type { WatchNews } from "../protocol.js";

/**
 * Whose credentials may ask about a dict, and how.
 * - `user`: those of any dict that the server knows under the same user.
 * - `own`: only its own, in a watch with the dicts that have the very same.
 * - `poll`: only its own, in a pull of its own, which is all that a released server offers.
 */
export type Sharing = "user" | "own" | "poll";

/** One dict that a watch request is to ask about. Tabs show these to each other, so it holds no data or secret. */
export interface WatchTarget {
  readonly key: string;
  readonly url: string;
  readonly name: string;
  /**
   * The id of the local copy. Of the targets that have the same, one is asked about, and the others
   * read its news from storage. A released build gives none, and is always asked about.
   */
  readonly copy?: string;
  readonly user: string | undefined;
  readonly sharing: Sharing;
  /** Its link's identity. */
  readonly credentials: string;
  /** Where the dict stood when the target was made. */
  readonly cursor: Cursor;
}

/** The dict behind a target, as its own tab knows it. */
export interface Follower {
  readonly target: WatchTarget;
  readonly exchange: Exchange;
  /** News without a cursor means that the dict was refused. */
  readonly hear: (news: WatchNews) => void;
  /** Says whether it is the one that is asked about for its copy. */
  readonly assign: (isLeader: boolean) => void;
  /** Makes one pull of its own. It resolves with whether that brought anything, and never rejects. */
  readonly poll: (wait: number, signal: AbortSignal) => Promise<boolean>;
}

/** What the holder of a connection tells the dicts on it. */
export interface Notice {
  readonly key: string;
  readonly news: WatchNews;
}
