import type { StoredLog } from "@daybook/core";
import { logHandle, syncedCopyError, type LogHandle } from "@daybook/dict";
import { isSameCursor } from "@daybook/sync/protocol";
import type { Cursor } from "@daybook/replica";
import { Refusal } from "../http/refusal.js";
import type { OnCommit } from "../metrics/commits.js";
import type { DictRules, ServerLimits } from "../options.js";
import type { Pull, Push } from "./messages.js";
import { Listeners, startFor, type Listener } from "./reading/listeners.js";
import { LogReader, type Page } from "./reading/log-reader.js";
import { Committer } from "./writing/committer.js";

export interface Hosting {
  readonly rules: DictRules;
  readonly limits: ServerLimits;
  readonly report: (error: unknown) => void;
  readonly onCommit: OnCommit;
}

/** What a watch has to say of a dict: where its log ends, and perhaps the entries that lead there. */
export interface News {
  readonly cursor: Cursor;
  readonly page?: Page;
}

/** A client's place in a dict. */
export type Place = Pick<Pull, "cursor" | "listener" | "format">;

/** Storage tells of other servers' lines. A watch asks it all the same, if nobody has for this long. */
const trustedTime = 5000;

/** A server's view of one dict. It is all rebuilt from storage, which other servers may share. */
export class HostedDict {
  /** Settles once the dict is in memory. Every other member waits for that, or needs it. */
  readonly loaded: Promise<void>;
  /** Whether waiting requests are to be answered, now and from now on. */
  isRetired = false;
  readonly #log: LogHandle;
  readonly #reader: LogReader;
  readonly #committer: Committer;
  readonly #report: (error: unknown) => void;
  readonly #listeners = new Listeners();
  readonly #waiters = new Set<() => void>();
  #nextRefresh: Promise<void> | undefined;
  #refreshedAt = -Infinity;

  constructor(name: string, stored: StoredLog, { rules, limits, report, onCommit }: Hosting) {
    const log = logHandle(name, stored, rules.retain);
    this.#log = log;
    this.#reader = new LogReader(log, report);
    this.#report = report;
    this.#committer = new Committer(log, {
      rules,
      limits,
      catchUp: () => this.#catchUp(),
      onCommitted: (counts, seconds) => {
        onCommit(counts, seconds);
        log.run(() => log.performUpkeep()).catch(report);
      },
    });
    let isLoaded = false;
    let announced = 0;
    log.onLine = (line) => {
      this.#reader.note(line);
      if (isLoaded) this.#committer.note(line);
    };
    log.onAdvance = () => {
      if (log.position > announced) this.#wakeWaiters();
      announced = log.position;
    };
    stored.watch(() => void this.#refresh().catch(() => this.#doubt()));
    this.loaded = log.run(async () => {
      await log.load();
      this.#checkIsNoCopy();
      // A server that died may have written lines without making them durable.
      if (log.id) await stored.append([]);
      isLoaded = true;
    });
    // Whoever uses the dict hears of the fault, but a watch may end before it does.
    this.loaded.catch(() => {});
  }

  get exists(): boolean {
    return this.#log.position > 0;
  }

  pull(request: Pull): Promise<Page> {
    return this.#onTrip(request, async (listener) => {
      await this.#refresh();
      return this.#pageFor(listener, request);
    });
  }

  /** Resolves once the entries are durable. `size` is that of the request's text. */
  push(request: Push, user: string | undefined, size: number): Promise<Page> {
    const { cursor, entries, brief: isBrief = false } = request;
    return this.#onTrip(request, async (listener) => {
      if (cursor.epoch !== this.#log.id || cursor.position > this.#log.position)
        await this.#refresh();
      this.#checkCanRead(request);
      const briefLines = new Map<number, string>();
      // Only the client can tell whether a snapshot goes on from its history, so it gets that first.
      if (await this.#reader.reaches(cursor)) {
        const start = { next: 0, seenUpTo: cursor.position, spent: 0, hasAdded: false };
        await this.#committer.submit({ user, entries, size, isBrief, briefLines, ...start });
      }
      return this.#pageFor(listener, request, briefLines);
    });
  }

  /** Whether the log ends elsewhere than a client knows, or is about to hear by another request. */
  async hasNews({ cursor, listener: id }: Place): Promise<boolean> {
    await this.loaded;
    if (Date.now() - this.#refreshedAt > trustedTime || cursor.position > this.#log.position) {
      await this.#refresh();
    }
    const end = await this.#reader.end();
    const listener = this.#listeners.get(id);
    return listener.trips === 0 && !isSameCursor(startFor(listener, cursor), end);
  }

  /** The entries come too, for a listener, if they hold no more than `room` characters. */
  async news(place: Place, room: number): Promise<News | undefined> {
    const listener = this.#listeners.get(place.listener);
    const start = startFor(listener, place.cursor);
    const page =
      place.listener === undefined
        ? undefined
        : await this.#reader.shortPage(start, room).catch(ignoreRefusal);
    const cursor = await this.#reader.end();
    this.#checkCanRead(place);
    const isOvertaken = listener.trips > 0 || start !== startFor(listener, place.cursor);
    if (isOvertaken || isSameCursor(start, cursor)) return undefined;
    if (!page) return { cursor };
    listener.sent = page.cursor;
    return { cursor: page.cursor, page };
  }

  /** What `news` gave was not sent after all. */
  retract({ listener }: Place): void {
    this.#listeners.get(listener).sent = undefined;
  }

  /** The cursor of a client that has everything. */
  end(): Promise<Cursor> {
    return this.#reader.end();
  }

  /** Calls `wake` whenever there may be news, until the returned function is called. */
  onNews(wake: () => void): () => void {
    this.#waiters.add(wake);
    return () => this.#waiters.delete(wake);
  }

  retire(): void {
    this.isRetired = true;
    this.#wakeWaiters();
  }

  close(shouldTidy: boolean): Promise<void> {
    const log = this.#log;
    return log.run(async () => {
      this.#reader.clear();
      if (shouldTidy) await this.#log.performUpkeep(true).catch(this.#report);
      await log.stored.close();
    });
  }

  async #onTrip(place: Place, trip: (listener: Listener) => Promise<Page>): Promise<Page> {
    const listener = this.#listeners.get(place.listener);
    listener.trips++;
    try {
      await this.loaded;
      return await trip(listener);
    } finally {
      listener.trips--;
      const isCurrent = listener.sent?.position === this.#log.position;
      if (place.listener !== undefined && !isCurrent) this.#wakeWaiters();
    }
  }

  async #pageFor(listener: Listener, request: Pull, briefLines?: Map<number, string>) {
    const cursor = startFor(listener, request.cursor);
    // The reply will not start at the request's own cursor, which must be of this history too.
    if (cursor !== request.cursor) await this.#reader.reaches(request.cursor);
    const page = await this.#reader.page({ ...request, cursor }, briefLines);
    // This comes last, since the log may have gained its first such line meanwhile.
    this.#checkCanRead(request);
    if (!page.snapshot && !page.part) listener.sent = page.cursor;
    return page;
  }

  /** Reads what other servers have added. Callers that arrive together share one read. */
  #refresh(): Promise<void> {
    this.#nextRefresh ??= this.#log.run(() => {
      this.#nextRefresh = undefined;
      return this.#catchUp();
    });
    return this.#nextRefresh;
  }

  async #catchUp(): Promise<void> {
    await this.#log.catchUp();
    this.#checkIsNoCopy();
    this.#refreshedAt = Date.now();
  }

  /** The waiters' own refresh meets the same fault, and has it reported. */
  #doubt(): void {
    this.#refreshedAt = -Infinity;
    this.#wakeWaiters();
  }

  /** A client of format 1 would skip what it does not know, and go on with a wrong state. */
  #checkCanRead({ format = 1 }: Place): void {
    const { name, replica } = this.#log;
    if (format >= replica.format) return;
    throw new Refusal(
      426,
      "upgrade",
      `Dict "${name}" holds a move or a migration, which needs a newer Daybook. Upgrade this app: its pending writes are kept, and are sent then.`,
    );
  }

  #checkIsNoCopy(): void {
    const { name, replica } = this.#log;
    if (replica.link) throw syncedCopyError(name);
  }

  #wakeWaiters(): void {
    for (const wake of this.#waiters) wake();
  }
}

/** A client whose cursor is refused finds that out by a pull. */
function ignoreRefusal(error: unknown): undefined {
  if (error instanceof Refusal) return undefined;
  throw error;
}
