import type { Receiver, SyncHost } from "@daybook/dict/internal";
import {
  checkFormat,
  checkIsKnown,
  entryId,
  formatOfLine,
  holdsWrites,
  isEcho,
  mayHaveBeenRevised,
  messageOf,
  SyncError,
  type Cursor,
  type Entry,
  type PulledLine,
  type Replica,
  type Summary,
} from "@daybook/replica/internal";
import { startCursor } from "./protocol.js";

/** Puts a server's replies in the local log, which is how every tab learns the server's order. */
export class Incoming implements Receiver {
  readonly #host: SyncHost;
  readonly #replica: Replica;

  constructor(host: SyncHost) {
    this.#host = host;
    this.#replica = host.log.replica;
  }

  get cursor(): Cursor {
    return this.#replica.link?.cursor ?? startCursor;
  }

  get user(): string | undefined {
    return this.#replica.link?.user;
  }

  get pendingCount(): number {
    return this.#replica.pending.count;
  }

  async receive(line: PulledLine, snapshotPosition: number, signal: AbortSignal): Promise<void> {
    const { log, saver } = this.#host;
    const { pending } = this.#replica;
    await log.run(async () => {
      signal.throwIfAborted();
      const link = this.#replica.link!;
      checkUser(this.#replica, line.user);
      if (!link.isContinuedBy(line)) return;
      const author = line.author === (link.author ?? null) ? undefined : line.author;
      const isSameUser = link.user === line.user && author === undefined;
      if (line.cursor.position === link.cursor?.position && isSameUser) return;
      this.#checkIsReadable(line);
      if (line.snapshot) this.#checkCovers(line.snapshot, snapshotPosition);
      const entries = line.entries.map((entry) => {
        const own = pending.logged.get(entryId(entry));
        const isKnown = own && !mayHaveBeenRevised(own.entry) && isEcho(entry as Entry, own.entry);
        return isKnown ? { ...entry, ops: undefined } : entry;
      });
      await log.appendLines([{ ...line, author, entries }]);
    });
    saver.tidySoon();
  }

  /** Once stored, what this build does not know would keep it from opening the dict at all. */
  #checkIsReadable(line: PulledLine): void {
    try {
      if (line.snapshot) checkFormat(line.snapshot);
      const format = Math.max(this.#replica.format, formatOfLine(line));
      for (const entry of line.entries) checkIsKnown(entry, format);
    } catch (cause) {
      const message = `Sync is paused at the server's reply: ${messageOf(cause)}.`;
      throw new SyncError("refused", message, { cause });
    }
  }

  /** A server that was restored from a backup and then compacted shows only in what it lacks. */
  #checkCovers(snapshot: Summary, position: number): void {
    const covered = new Map(snapshot.writers);
    // Another tab may have gone past it meanwhile.
    if (position <= this.cursor.position) return;
    for (const [writer, number] of this.#replica.settled.writers.numbers) {
      if (number <= (covered.get(writer) ?? 0)) continue;
      throw new SyncError(
        "diverged",
        "Sync is paused: the server has lost entries that it had confirmed. See dict.resync().",
      );
    }
  }
}

/** One user's pending writes must not be sent in another's name. */
export function checkUser({ link, pending }: Replica, loggedIn: string | undefined): void {
  if (link?.user === undefined || link.user === loggedIn || !holdsWrites(pending.all(), link.user))
    return;
  throw new SyncError(
    "wrong-user",
    `Sync is paused: this copy holds pending writes of user ${JSON.stringify(link.user)}, who is not logged in.`,
  );
}
