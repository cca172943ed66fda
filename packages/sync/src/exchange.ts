import type { Receiver } from "@daybook/dict/internal";
import {
  entryId,
  randomId,
  SyncError,
  undoesMove,
  type Cursor,
  type Entry,
} from "@daybook/replica/internal";
import { pause } from "@daybook/transports";
import { Downloader, type WholeReply } from "./downloader.js";
import { isSameCursor, startCursor, type PullRequest, type SyncReply } from "./protocol.js";
import { refusalOf, type Message, type ServerLink, type Trip } from "./server-link.js";
import { Uploader } from "./uploader.js";

export interface ExchangeOptions {
  /** Whether a first pull should ask for the server's current state, and not for its history. */
  readonly skipsHistory?: boolean;
  readonly onProgress?: () => void;
}

/** What a push takes its entries from. */
export interface Owed {
  entries(serverFormat: number): Iterable<Entry>;
  /** The user may not write. Returns whether sync can go on without these entries. */
  excuse(): boolean;
}

/** Milliseconds that a reply waits for an earlier one, which it overtook on another connection. */
const overtakingTime = 1000;
const mostFruitlessPushes = 3;

/**
 * Single trips to the server, each of which ends with its news at the receiver. They take turns,
 * so that no two fetch the same entries. Each resolves with whether the copy is then current.
 */
export class Exchange {
  /** Set while a reply has left more to fetch. */
  progress: { done: number; total: number } | undefined;
  /** Counts signs of life, so that a waiting `sync()` can tell slow from stuck. */
  signsOfLife = 0;
  /** Counts the steps of long transfers, which a later failure cannot take back. */
  gains = 0;
  /** The newest dict format that the server takes. A released server does not say. */
  serverFormat: number | undefined;
  /** Names this copy to the server while it listens: see `PullRequest.listener`. */
  listener: string | undefined;
  readonly #options: ExchangeOptions;
  readonly #downloader: Downloader;
  readonly #uploader: Uploader;
  readonly #onStored = new Set<() => void>();
  #lastTurn: Promise<unknown> = Promise.resolve();
  /** While the last push is unanswered, a pull that succeeds is no progress. */
  #isPushOwed = false;
  /** How often in a row a push of this entry was answered as if it had not been sent. */
  #fruitless = { id: "", count: 0 };

  constructor(
    readonly link: ServerLink,
    readonly receiver: Receiver,
    options: ExchangeOptions = {},
  ) {
    this.#options = options;
    this.#downloader = new Downloader(link);
    this.#uploader = new Uploader(link);
  }

  get #cursor(): Cursor {
    return this.receiver.cursor;
  }

  pull(signal: AbortSignal): Promise<boolean> {
    return this.#inTurn(() => this.#pull(signal));
  }

  /** Pulls, unless the trips before it have brought the copy to this cursor. */
  pullTo(latest: () => Cursor, signal: AbortSignal): Promise<boolean> {
    return this.#inTurn(async () => isSameCursor(latest(), this.#cursor) || this.#pull(signal));
  }

  /** A pull that the server may hold open, which leaves the turn to others meanwhile. */
  async poll(wait: number, signal: AbortSignal): Promise<boolean> {
    const request = { cursor: this.#cursor, wait, limit: this.#downloader.limit };
    const reply = await this.link.pull(request, { signal });
    // It may have begun before a login, so only a fresh request may say who the user is.
    if (reply.user !== this.receiver.user) return false;
    return this.#inTurn(() => this.#absorb(request, reply, this.#trip(signal)));
  }

  /** Takes entries that came by the live connection. A trip may be waiting for them. */
  async take(reply: SyncReply, signal: AbortSignal): Promise<boolean> {
    if (reply.user !== this.receiver.user) return false;
    return this.#store({ ...reply, snapshot: undefined }, reply.cursor.position, signal);
  }

  push(outgoing: Owed, signal: AbortSignal): Promise<boolean> {
    return this.#inTurn(() => this.#push(outgoing, signal));
  }

  /** A reply may have been lost, so the server must not go by what it has sent. */
  renewListener(): void {
    if (this.listener !== undefined) this.listener = randomId();
  }

  #inTurn(trip: () => Promise<boolean>): Promise<boolean> {
    const result = this.#lastTurn.then(trip);
    this.#lastTurn = result.catch(() => this.renewListener());
    return result;
  }

  #trip(signal: AbortSignal): Trip {
    let chunks = 0;
    const onProgress = () => {
      chunks++;
      // Even a refusal has headers and a body. More than that is a reply that is long in coming.
      if (chunks > 2) this.signsOfLife++;
    };
    return { signal, onProgress };
  }

  async #pull(signal: AbortSignal): Promise<boolean> {
    const cursor = this.#cursor;
    const history = cursor === startCursor && this.#options.skipsHistory ? false : undefined;
    const request = { cursor, history, listener: this.listener };
    const trip = this.#trip(signal);
    return this.#absorb(request, await this.#downloader.pull(request, trip), trip);
  }

  async #push(outgoing: Owed, signal: AbortSignal): Promise<boolean> {
    const nextBatch = () => this.#uploader.nextBatch(outgoing.entries(this.serverFormat ?? 1));
    let batch = nextBatch();
    // A released server lets such an undo overwrite a later move, so this copy must look first.
    if (batch.entries.some(({ ops }) => ops.some(undoesMove))) {
      if (!(await this.#pull(signal))) return false;
      batch = nextBatch();
    }
    if (batch.entries.length === 0) return this.#pull(signal);
    const { cursor, user } = this.receiver;
    const { limit } = this.#downloader;
    const { author } = batch;
    const request = { cursor, user, author, limit, listener: this.listener, brief: true };
    const takesParts = this.serverFormat !== undefined;
    const trip = this.#trip(signal);
    let reply: SyncReply | undefined;
    this.#isPushOwed = true;
    try {
      reply = await this.#uploader.send(batch, request, takesParts, trip, () => this.#noteGain());
    } catch (error) {
      if (refusalOf(error).status !== 403 || !outgoing.excuse()) throw error;
      this.#isPushOwed = false;
      return false;
    }
    if (!reply) return true;
    this.#isPushOwed = false;
    this.#checkIsFruitful(batch.entries[0]!, cursor, reply);
    const isCurrent = await this.#absorb(request, reply, trip);
    if (this.#cursor.position > cursor.position) this.gains++;
    return isCurrent;
  }

  /** Without this, a server that ignores an entry would be sent it in a tight loop. */
  #checkIsFruitful(first: Entry, cursor: Cursor, reply: SyncReply): void {
    const id = entryId(first);
    const earlier = this.#fruitless.id === id ? this.#fruitless.count : 0;
    this.#fruitless = { id, count: isSameCursor(cursor, reply.cursor) ? earlier + 1 : 0 };
    if (this.#fruitless.count < mostFruitlessPushes) return;
    throw new SyncError(
      "refused",
      `Sync is paused: the server neither stores nor rejects entry ${id}. Another client may have used its id.`,
    );
  }

  async #absorb(request: Message<PullRequest>, first: SyncReply, trip: Trip): Promise<boolean> {
    // One that starts earlier was not checked against this cursor, and may be of another history.
    if (first.from < request.cursor.position) throw new Error("the reply is to another request");
    this.serverFormat = first.format;
    let whole = await this.#downloader.complete(request, first, trip, (done, total) => {
      this.#noteGain();
      this.#showProgress(done, total);
    });
    const snapshotPosition = whole.cursor.position;
    let isCurrent: boolean;
    try {
      // A rebase costs as much as is pending, so it takes at least as many entries to be worth one.
      while (
        whole.cursor.position < whole.end &&
        whole.entries.length < this.receiver.pendingCount
      ) {
        this.#noteProgress(whole.cursor.position, whole.end);
        const next = await this.#downloader.pull({ cursor: whole.cursor }, trip);
        if (!isNextPage(whole, next)) break;
        const entries = whole.entries.concat(next.entries);
        whole = { ...whole, cursor: next.cursor, end: next.end, entries };
      }
    } finally {
      // The pages that have arrived are kept, even if the next one failed.
      isCurrent = await this.#store(whole, snapshotPosition, trip.signal);
    }
    return isCurrent;
  }

  async #store(reply: WholeReply, snapshotPosition: number, signal: AbortSignal): Promise<boolean> {
    const { from, cursor, user, author, snapshot, entries, end } = reply;
    if (this.listener !== undefined && from > this.#cursor.position)
      await this.#reach(from, signal);
    const before = this.#cursor.position;
    const isBehind = cursor.position < end || undefined;
    const line = {
      kind: "pulled",
      from,
      cursor,
      user,
      author,
      snapshot,
      isBehind,
      entries,
    } as const;
    await this.receiver.receive(line, snapshotPosition, signal);
    for (const check of this.#onStored) check();
    const { position } = this.#cursor;
    if (position < cursor.position) this.renewListener();
    if (position > before && position < end) this.gains++;
    this.#noteProgress(position, end);
    return position >= end;
  }

  /** Waits a while for the copy to reach a position by another reply. */
  async #reach(position: number, signal: AbortSignal): Promise<void> {
    const reached = new AbortController();
    const check = () => {
      if (this.#cursor.position >= position) reached.abort();
    };
    this.#onStored.add(check);
    await pause(overtakingTime, AbortSignal.any([signal, reached.signal]));
    this.#onStored.delete(check);
  }

  #noteGain(): void {
    this.gains++;
    this.signsOfLife++;
  }

  #noteProgress(done: number, total: number): void {
    if (done < total || !this.#isPushOwed) this.signsOfLife++;
    this.#showProgress(done, total);
  }

  #showProgress(done: number, total: number): void {
    this.progress = done < total ? { done, total } : undefined;
    this.#options.onProgress?.();
  }
}

function isNextPage(earlier: WholeReply, next: SyncReply): boolean {
  const isPlain = !next.snapshot && !next.part;
  return isPlain && next.from === earlier.cursor.position && next.user === earlier.user;
}
