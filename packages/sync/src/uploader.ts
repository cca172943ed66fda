import { isMigration, randomId, SyncError, type Entry } from "@daybook/replica/internal";
import type { HttpError } from "@daybook/transports";
import { PieceSize } from "./piece-size.js";
import type { PushRequest, SyncReply } from "./protocol.js";
import { refusalOf, type Message, type ServerLink, type Trip } from "./server-link.js";

/** The oldest pending entries, with the characters of their text. */
export interface Batch {
  readonly entries: readonly Entry[];
  readonly size: number;
  /** Whom they were written as. It is sent once for them all. */
  readonly author: string | undefined;
}

type PushFields = Omit<Message<PushRequest>, "entries">;

/** An entry on its way up in parts. */
interface Upload {
  readonly id: string;
  readonly text: string;
  /** How many of its characters the server holds. */
  offset: number;
}

const mostEntriesInPush = 5000;
/** Requests should take between these many milliseconds, so that progress shows. */
const quickTrip = 1500;
const slowTrip = 6000;
/** A proxy that refuses less than this refuses for some other reason than size. */
const smallestProxyLimit = 2 ** 15;
/** The server knows a migration by its first part, which must reach as far as its operation. */
const smallestPart = 2 ** 9;
/** How often in a row a part may miss the server that holds the earlier ones, and once more for each. */
const mostMisses = 8;

/** Pushes in pieces that the link can carry. What the server has received outlasts a failure. */
export class Uploader {
  readonly #link: ServerLink;
  readonly #size = new PieceSize(2 ** 17);
  #upload: Upload | undefined;
  /** Why the next push is to go whole. Parts get lost where requests reach different servers. */
  #partsFault: "lost" | "no-route" | undefined;
  /** The size of a whole push that was refused, which leaves only parts. */
  #refusedSize = Infinity;
  /** Doubles with each time-out, since an entry that cannot be split must still get through. */
  #patience = 1;

  constructor(link: ServerLink) {
    this.#link = link;
  }

  nextBatch(pending: Iterable<Entry>): Batch {
    const entries: Entry[] = [];
    let size = 0;
    let author: string | undefined;
    for (const { user, ...entry } of pending) {
      // The next user's writes go in a push of their own.
      if (user !== undefined && user !== (author ?? user)) break;
      if (entries.length >= mostEntriesInPush) break;
      const { length } = JSON.stringify(entry);
      if (size > 0 && size + length > this.#size.value) break;
      size += length;
      author ??= user;
      entries.push(entry);
    }
    return { entries, size, author };
  }

  /**
   * Makes one step with a batch. It resolves with the server's reply, or with nothing if the batch
   * is to be chosen and sent again. `takesParts` is false for a released server.
   */
  async send(
    batch: Batch,
    fields: PushFields,
    takesParts: boolean,
    trip: Trip,
    onPart: () => void,
  ): Promise<SyncReply | undefined> {
    const { entries, size } = batch;
    const first = entries[0]!;
    const maySplit = takesParts && entries.length === 1 && this.#partsFault !== "no-route";
    const isLong = size > this.#size.value || this.#upload !== undefined;
    const isSplit = maySplit && isLong && !this.#partsFault;
    this.#partsFault = undefined;
    try {
      if (isSplit) return await this.#sendParts(entries, fields, trip, onPart);
      return await this.#timed(size, trip, (patiently) =>
        this.#link.push({ ...fields, entries }, patiently),
      );
    } catch (error) {
      const { status, code } = refusalOf(error);
      if (isSplit && (status === 404 || status === 405)) return this.#giveUpParts("no-route");
      if (status !== 413) throw error;
      const sent = isSplit ? this.#size.value : size;
      // The server takes a migration in parts that it refuses whole.
      const isRequestsLimit =
        code === undefined
          ? sent > smallestProxyLimit
          : sent > smallestPart && (isSplit ? code === "part-too-large" : isMigration(first));
      const needsParts = maySplit && isRequestsLimit;
      // A full dict has no room for the first entry, whatever the size of the push.
      const isFull = code === "dict-full";
      if (!isFull && (entries.length > 1 || needsParts)) {
        if (needsParts && !isSplit) this.#refusedSize = size;
        this.#size.stayBelow(sent);
        return undefined;
      }
      this.#upload = undefined;
      // No write of the new version can go before it, so sync waits for a higher limit.
      if (isMigration(first)) throw migrationTooLarge(size, error as SyncError);
      // The server must still count the entry, so that the writer's later ones follow on.
      const rejected = isFull
        ? "The dict is as large as the server allows. Delete from it first."
        : "It is larger than the server accepts.";
      const stub = { ...first, ops: [], rejected };
      return this.#link.push({ ...fields, entries: [stub] }, trip);
    }
  }

  async #sendParts(
    entries: readonly Entry[],
    fields: PushFields,
    trip: Trip,
    onPart: () => void,
  ): Promise<SyncReply | undefined> {
    const whole = JSON.stringify(entries);
    if (this.#upload?.text !== whole) this.#upload = { id: randomId(), text: whole, offset: 0 };
    const current = this.#upload;
    let misses = 0;
    while (misses < mostMisses + current.offset / this.#size.value) {
      const { id, offset } = current;
      const text = whole.slice(offset, offset + this.#size.value);
      const request = { ...fields, upload: { id, offset, length: whole.length, text } };
      const reply = await this.#timed(text.length, trip, (patiently) =>
        this.#link.upload(request, entries, patiently),
      );
      if (!("received" in reply)) {
        this.#upload = undefined;
        return reply;
      }
      if (reply.received === offset + text.length) {
        current.offset = reply.received;
        misses = 0;
        onPart();
      } else if (whole.length < this.#refusedSize) return this.#giveUpParts("lost");
      else misses++;
    }
    this.#upload = undefined;
    throw new SyncError(
      "refused",
      "Sync is paused: a write is too large for a proxy or for limits.bodyBytes, and its parts do not reach one server. Raise that limit, or keep each client on one server.",
    );
  }

  #giveUpParts(fault: "lost" | "no-route"): undefined {
    this.#upload = undefined;
    this.#partsFault = fault;
    return undefined;
  }

  /** Makes a request, and learns from how it went. */
  async #timed<Reply>(
    size: number,
    trip: Trip,
    request: (trip: Trip) => Promise<Reply>,
  ): Promise<Reply> {
    const began = Date.now();
    try {
      const reply = await request({ ...trip, patience: this.#patience });
      const duration = Date.now() - began;
      if (duration > slowTrip) this.#size.shrink(size * 2);
      else if (duration < quickTrip && size > this.#size.value / 2) this.#size.grow();
      this.#patience = 1;
      return reply;
    } catch (error) {
      if (!(error instanceof SyncError)) this.#size.shrink(size);
      if ((error as HttpError).timeout !== undefined) this.#patience *= 2;
      throw error;
    }
  }
}

function migrationTooLarge(size: number, refusal: SyncError): SyncError {
  const { code, message } = refusal.cause as Error & { code?: string };
  const remedy =
    code === "dict-full"
      ? "Raise the server's limits.dictBytes, or have the migration leave less."
      : "Raise the server's limits.bodyBytes, or serve the upload route of the newest Daybook.";
  const limit = code
    ? `${message} ${remedy}`
    : "A proxy refuses it with HTTP 413. Raise the proxy's limit on a request's body.";
  return new SyncError(
    "refused",
    `Sync is paused, and the writes are kept: a migration holds the whole state, here ${size} characters. ${limit}`,
    { cause: refusal.cause },
  );
}
