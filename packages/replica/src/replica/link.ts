import type { Applied } from "../entries/applied.js";
import type { Cursor, Entry, LinkSummary, PulledLine } from "../entries/lines.js";
import { isRestoredWriter } from "./writers.js";

type LinkFields = Omit<LinkSummary, "pending" | "rejected">;

/**
 * What a synced copy knows of its server. While a replica has a link, only the server's replies
 * settle entries; the rest of the local log is pending.
 *
 * Invariant: the settled state holds the server's log up to `cursor`, or more.
 */
export class Link {
  /** Absent until the server has answered once. */
  cursor: Cursor | undefined;
  /** Whom the pending entries were written as. */
  user: string | undefined;
  /** The name that writes are recorded under, where the server gives readers none. */
  author: string | undefined;
  /** The last number in the local log, for each writer that the server has not caught up with. */
  readonly seen: Map<string, number>;
  /** Tells its last restart from the earlier ones. A released build's checkpoint does not say. */
  readonly restart: number | undefined;
  /** Whether the last reply left more to fetch, so that the settled state is one from the past. */
  isBehind: boolean;

  constructor({ cursor, user, author, seen, restart, isBehind }: LinkFields) {
    this.cursor = cursor;
    this.user = user;
    this.author = author;
    this.seen = new Map(seen);
    this.restart = restart;
    this.isBehind = !!isBehind;
  }

  /** Whom new entries are written as. */
  get writesAs(): string | undefined {
    return this.user ?? this.author;
  }

  /** Whether a server's reply goes on from where this copy stands. A late one does not. */
  isContinuedBy({ from, cursor }: Pick<PulledLine, "from" | "cursor">): boolean {
    const { epoch = "", position = 0 } = this.cursor ?? {};
    return from <= position && position <= cursor.position && (!epoch || epoch === cursor.epoch);
  }

  /** A write can reach the log just after the reply that names the next user. It is still the last one's. */
  followOldestWrite(logged: Iterable<Applied>): void {
    if (this.user === undefined) return;
    for (const { entry } of logged) {
      if (entry.isDefault || isRestoredWriter(entry.writer)) continue;
      this.user = entry.user ?? this.user;
      return;
    }
  }

  confirm({ writer, number }: Entry): void {
    if (this.seen.get(writer) === number) this.seen.delete(writer);
  }

  summarize(): LinkFields {
    return {
      cursor: this.cursor,
      user: this.user,
      author: this.author,
      seen: [...this.seen],
      restart: this.restart,
      isBehind: this.isBehind || undefined,
    };
  }
}
