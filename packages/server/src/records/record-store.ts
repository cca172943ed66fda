import { reportError, type LogStorage } from "@daybook/core";
import type { FeedPage, RecordsInfo } from "@daybook/inspector";
import { memoryStorage } from "@daybook/storage";
import { Alarm } from "../alarm.js";
import { readRetention, type RecordSettings, type Retention } from "./retention.js";
import { takeInventory } from "./search/inventory.js";
import { Searcher } from "./search/searcher.js";
import { Catalog, type Segment } from "./stored/catalog.js";
import { catalogName } from "./stored/layout.js";
import { RecordWriter } from "./stored/record-writer.js";

/** What a server that keeps no records holds for its inspector. */
const latestOnly = { keep: Infinity, maxBytes: 16e6 };
const feedLength = 1000;

/** The records that a server has taken: in its storage, or without settings the latest in memory. */
export class RecordStore {
  readonly isStored: boolean;
  readonly writer: RecordWriter;
  readonly searcher: Searcher;
  readonly #storage: LogStorage;
  readonly #retention: Retention;
  readonly #catalog: Catalog;
  readonly #expiry = new Alarm(() => void this.#expire());
  readonly #startedAt = Date.now();
  readonly #firstSegment: number = 0;
  #isExpiring = false;
  #expiryDue = 0;

  constructor(storage: LogStorage, settings: RecordSettings | undefined) {
    this.isStored = settings !== undefined;
    this.#retention = readRetention(this.isStored ? settings! : latestOnly);
    this.#storage = this.isStored ? storage : memoryStorage();
    if (!this.isStored) {
      // Numbering by the clock keeps a link from before a restart from opening another record.
      this.#firstSegment = Math.floor(this.#startedAt / 100) % 2 ** 28;
      void this.#storage.open(catalogName).create!({ id: "memory", position: this.#firstSegment });
    }
    this.#catalog = new Catalog(this.#storage, this.#retention);
    this.writer = new RecordWriter(this.#storage, this.#catalog, this.#retention, reportError);
    this.searcher = new Searcher(this.#storage, () => this.#listSegments(), reportError);
  }

  /** From now on, old records go even while no new ones come. */
  startExpiring(): void {
    if (this.#isExpiring || !this.isStored) return;
    this.#isExpiring = true;
    this.#expiry.set(Date.now());
  }

  async info(): Promise<RecordsInfo> {
    const now = Date.now();
    const segments = await this.#listSegments();
    const { opened = now, records, scopes } = await takeInventory(this.#storage, segments);
    const hasLostNone = segments[0]!.number === this.#firstSegment;
    const since = hasLostNone ? Math.min(opened, this.#startedAt) : opened;
    const keep = Math.min(this.#retention.keep, Number.MAX_SAFE_INTEGER);
    return { keep: this.isStored ? keep : undefined, since, records, scopes, now };
  }

  /** For the released route `/inspector/api/records`: the latest records, or those after a cursor. */
  async feed(after?: number): Promise<FeedPage> {
    const { matches, latest } = await this.searcher.search({ after, limit: feedLength });
    // The cursor is from before a restart that emptied the memory.
    if (after !== undefined && after > latest) return this.feed();
    const records = matches.reverse().map(({ line }) => JSON.parse(line) as FeedPage["records"][0]);
    return { records, cursor: latest };
  }

  async close(): Promise<void> {
    this.#expiry.stop();
    await this.writer.close();
    await this.#catalog.close();
  }

  /** Timers may not run, as on an edge runtime, so a search also removes what is due. */
  async #listSegments(): Promise<Segment[]> {
    if (this.isStored && Date.now() >= this.#expiryDue) await this.#expire();
    return this.#catalog.list(Date.now());
  }

  async #expire(): Promise<void> {
    await this.writer.expire().catch(reportError);
    this.#expiryDue = Date.now() + this.#retention.segmentTime;
    this.#expiry.set(Math.max(this.#expiryDue, Date.now() + 1000));
  }
}
