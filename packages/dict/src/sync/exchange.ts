import type { HttpError } from "@daybook/transports";
import { SyncError } from "../errors.js";
import {
  checkFormat,
  entryId,
  isEcho,
  type Entry,
  type PulledLine,
  type Summary,
} from "../log/lines.js";
import type { Replica } from "../log/replica.js";
import type { SyncHost } from "./contract.js";
import { startCursor, type PullRequest, type PushRequest, type SyncReply } from "./protocol.js";

export type Send = (
  request: Omit<PullRequest, "protocol"> | Omit<PushRequest, "protocol">,
  signal: AbortSignal,
) => Promise<SyncReply>;

const mostEntriesInPush = 5000;

/** Single trips to the server, each of which ends with its news in the local log. */
export class Exchange {
  /** Set while a reply has left more to fetch. */
  progress: { done: number; total: number } | undefined;
  /** Counts replies that show progress, so that a waiting `sync()` can tell slow from stuck. */
  replies = 0;
  readonly #host: SyncHost;
  readonly #send: Send;
  /** Characters in one push. It shrinks if the server, or a proxy, takes less. */
  #pushSize = 2 ** 20;
  /** While the last push is unanswered, a pull that succeeds is no progress. */
  #isPushOwed = false;

  constructor(host: SyncHost, send: Send) {
    this.#host = host;
    this.#send = send;
  }

  get #replica(): Replica {
    return this.#host.log.replica;
  }

  get #cursor() {
    return this.#replica.link?.cursor ?? startCursor;
  }

  /** Each of these resolves with whether the copy then holds all that the server had. */
  async pull(signal: AbortSignal, wait?: number): Promise<boolean> {
    const reply = await this.#send({ cursor: this.#cursor, wait }, signal);
    // A long poll may have begun before a login, so only a fresh request may say who the user is.
    return (!wait || reply.user === this.#replica.link?.user) && this.#absorb(reply, signal);
  }

  async push(signal: AbortSignal): Promise<boolean> {
    const { entries, size } = this.#nextBatch();
    const request = { cursor: this.#cursor, user: this.#replica.link?.user, entries };
    let reply: SyncReply;
    this.#isPushOwed = true;
    try {
      reply = await this.#send(request, signal);
    } catch (error) {
      if (((error as Error).cause as HttpError | undefined)?.status !== 413) throw error;
      if (entries.length > 1) {
        this.#pushSize = size / 2;
        return true;
      }
      // The server must still count the entry, so that the writer's later ones follow on.
      const stub = { ...entries[0]!, ops: [], rejected: "It is larger than the server accepts." };
      reply = await this.#send({ ...request, entries: [stub] }, signal);
    }
    this.#isPushOwed = false;
    return this.#absorb(reply, signal);
  }

  /** The oldest pending entries. They stay pending, and go again, until a reply holds them. */
  #nextBatch(): { entries: Entry[]; size: number } {
    const { logged, writers } = this.#replica;
    const entries: Entry[] = [];
    const included = new Set<string>();
    let size = 0;
    for (const { entry } of logged.values()) {
      const length = JSON.stringify(entry).length;
      if (entries.length >= mostEntriesInPush || (size > 0 && size + length > this.#pushSize))
        break;
      size += length;
      // After a restart, a writer that stayed open goes on from a number that the server never saw.
      const resumes =
        !included.has(entry.writer) && entry.number > (writers.get(entry.writer) ?? 0) + 1;
      entries.push(resumes ? { ...entry, resumes } : entry);
      included.add(entry.writer);
    }
    return { entries, size };
  }

  async #absorb(first: SyncReply, signal: AbortSignal): Promise<boolean> {
    let reply = first;
    let text = "";
    while (reply.snapshot) {
      const { offset, length, text: part } = reply.snapshot;
      if (offset !== 0 && offset !== text.length)
        throw new Error("a snapshot's parts came out of order");
      text = text.slice(0, offset) + part;
      if (text.length >= length) break;
      this.#noteProgress(text.length, length);
      const snapshot = { position: reply.cursor.position, offset: text.length };
      reply = await this.#send({ cursor: this.#cursor, snapshot }, signal);
    }
    const snapshot = reply.snapshot && (JSON.parse(text) as Summary);
    const { from, user, cursor: snapshotCursor } = reply;
    let { entries } = reply;
    // A rebase costs as much as is pending, so it takes at least as many entries to be worth one.
    while (reply.cursor.position < reply.end && entries.length < this.#replica.pendingCount) {
      this.#noteProgress(reply.cursor.position, reply.end);
      const next = await this.#send({ cursor: reply.cursor }, signal);
      if (next.snapshot || next.from !== reply.cursor.position || next.user !== user) break;
      entries = entries.concat(next.entries);
      reply = next;
    }
    await this.#store(
      { kind: "pulled", from, cursor: reply.cursor, user, snapshot, entries },
      snapshotCursor.position,
      signal,
    );
    const { position } = this.#cursor;
    this.#noteProgress(position, reply.end);
    return position >= reply.end;
  }

  async #store(line: PulledLine, snapshotPosition: number, signal: AbortSignal): Promise<void> {
    const { log, saver } = this.#host;
    const { replica } = log;
    await log.run(async () => {
      signal.throwIfAborted();
      const { user, cursor } = replica.link!;
      if (user !== undefined && user !== line.user && replica.pendingCount > 0) {
        throw new SyncError(
          "wrong-user",
          `Sync is paused: this copy holds pending writes of user ${JSON.stringify(user)}, who is not logged in.`,
        );
      }
      if (!replica.isContinuedBy(line)) return;
      if (line.cursor.position === (cursor?.position ?? -1) && user === line.user) return;
      if (line.snapshot) this.#checkCovers(line.snapshot, snapshotPosition);
      const entries = line.entries.map((entry) => {
        const own = replica.logged.get(entryId(entry));
        return own && isEcho(entry as Entry, own.entry) ? { ...entry, ops: undefined } : entry;
      });
      await log.append([JSON.stringify({ ...line, entries })]);
    });
    saver.tidySoon();
  }

  /** A server that was restored from a backup and then compacted shows only in what it lacks. */
  #checkCovers(snapshot: Summary, position: number): void {
    checkFormat(snapshot);
    const covered = new Map(snapshot.writers);
    // Another tab may have gone past it meanwhile.
    if (position <= this.#cursor.position) return;
    for (const [writer, number] of this.#replica.writers) {
      if (number <= (covered.get(writer) ?? 0)) continue;
      throw new SyncError(
        "diverged",
        "Sync is paused: the server has lost entries that it had confirmed. See dict.resync().",
      );
    }
  }

  #noteProgress(done: number, total: number): void {
    if (done < total || !this.#isPushOwed) this.replies++;
    this.progress = done < total ? { done, total } : undefined;
    this.#host.onStatus();
  }
}
