import {
  isFault,
  StoredGroups,
  type GroupDetails,
  type GroupSummary,
  type MappedRecord,
  StackMapper,
  type StatusChange,
} from "@daybook/alerts/server";
import {
  boundStorage,
  getLogger,
  nearestLogger,
  recordToJson,
  reportError,
  type Handler,
  type Logger,
  type LogStorage,
} from "@daybook/core";
import { linkToGroup, type FeedPage } from "@daybook/inspector";
import { Alarm } from "./alarm.js";
import { readAlertSettings } from "./alert-settings.js";
import { batchSchema, toClientRecord, type Client } from "./batch.js";
import { createFeed } from "./feed.js";
import { createLedger, type Claim } from "./ledger.js";
import { serverScrubber } from "./scrub.js";
import { secureRecords } from "./secure-records.js";
import type { CollectorSettings } from "./settings.js";
import { LockQueue } from "./lock-queue.js";

export interface CollectorOptions extends Omit<CollectorSettings, "inspector"> {
  /** Keeps the ids that have been seen and the groups of errors, but not the records. */
  readonly storage: LogStorage;
  /** A client's logger `app` becomes `client.app` below this one: by default, below the root. */
  readonly logger?: Logger;
  readonly mapper?: StackMapper;
}

/** One request's records, ready to be handed over. */
interface Batch {
  readonly top: Logger;
  readonly ids: readonly string[];
  readonly records: readonly MappedRecord[];
}

const pauseAfterFailure = 10_000;

/** What stands behind `/logs`, with no HTTP in it. */
export class Collector {
  readonly #logger: Logger | undefined;
  readonly #onRecord: () => void;
  readonly #mapper: StackMapper;
  readonly #groups: StoredGroups;
  readonly #scrub;
  readonly #ledger;
  readonly #lockQueue: LockQueue<Batch>;
  readonly #feed = createFeed();
  readonly #countAlarm = new Alarm(() => void this.#tellCounts(0));
  readonly #accepting = new Set<Promise<void>>();

  /** `onRecord` is called for each record that is not a repeat. */
  constructor(options: CollectorOptions, onRecord = () => {}) {
    const { storage, logger, sourceMaps, publicUrl } = options;
    const alerts = readAlertSettings(options.alerts);
    this.#scrub = serverScrubber(options.scrub);
    const linkTo = publicUrl ? (id: string) => linkToGroup(publicUrl, id) : undefined;
    this.#logger = logger;
    this.#onRecord = onRecord;
    this.#mapper = options.mapper ?? new StackMapper(sourceMaps, reportError);
    const bounded = boundStorage(storage);
    this.#groups = new StoredGroups({ storage: bounded, report: reportError, linkTo, ...alerts });
    this.#ledger = createLedger(bounded, reportError);
    this.#lockQueue = new LockQueue(this.#ledger, (batches, claim) =>
      this.#takeAll(batches, claim),
    );
  }

  /**
   * Hands a batch's new records to the server's loggers. It rejects, having taken none, with a
   * ZodError for a body that is no batch, or with the storage's error.
   */
  readonly accept = (body: unknown, client: Client = {}): Promise<void> => {
    const work = this.#accept(body, client).finally(() => this.#accepting.delete(work));
    this.#accepting.add(work);
    return work;
  };

  /** The latest records that this server collected, or those after an earlier page's cursor. */
  readonly recent = (after?: number): FeedPage => this.#feed.read(after);

  readonly listGroups = (): Promise<GroupSummary[]> =>
    this.#withGroups((groups) => groups.list(Date.now()));

  /** Sets the group's status first, if one is given. */
  readonly describeGroup = (id: string, status?: StatusChange): Promise<GroupDetails | undefined> =>
    this.#withGroups((groups) => {
      if (status) groups.setStatus(id, status, Date.now());
      return groups.describe(id, Date.now());
    });

  /** Waits for the batches under way, and tells the counts that are left, due or not. */
  readonly close = async (): Promise<void> => {
    await Promise.allSettled(this.#accepting);
    this.#countAlarm.stop();
    // Only this server knows which handlers wait for its counts, and no later event may bring them.
    if (this.#groups.nextCountAt() < Infinity) await this.#tellCounts(Infinity);
    await this.#lockQueue.idle();
    await Promise.all([this.#ledger.close(), this.#groups.close()]);
  };

  async #accept(body: unknown, client: Client): Promise<void> {
    const sent = batchSchema.parse(body).records;
    // Looked up late, since loading a configuration may change which logger is the default.
    const top = this.#logger ?? getLogger();
    const parent = top.isRoot() ? "client" : `${top.name}.client`;
    const received = sent.map((one) => this.#scrub(toClientRecord(one, parent, client)));
    // Before the turn, so that a large map keeps only its own records waiting.
    const records = await this.#mapper.mapAll(received);
    await this.#lockQueue.share({ top, ids: sent.map(({ id }) => id), records });
  }

  /** An alert is safe in its outbox before its group says that it went: a crash cannot lose it. */
  async #takeAll(batches: readonly Batch[], claim: Claim): Promise<void> {
    const hasFaults = batches.some(({ records }) => records.some(({ record }) => isFault(record)));
    if (hasFaults) await this.#groups.catchUp();
    const reached = new Set<Handler>();
    for (const { top, ids, records } of batches) {
      records.forEach((mapped, index) => {
        if (claim(ids[index]!)) this.#handOver(mapped, top, reached);
      });
    }
    // Where timers do not outlive a request, as on an edge runtime, this is what sends counts.
    if (hasFaults) this.#groups.tellCounts(Date.now());
    await secureRecords(reached);
    if (!hasFaults) return;
    // The records have been taken, so the client must not be told to send them again.
    await this.#groups.save().catch(reportError);
    this.#countAlarm.set(this.#groups.nextCountAt());
  }

  #handOver({ record, fault }: MappedRecord, top: Logger, reached: Set<Handler>): void {
    this.#onRecord();
    const { logger, handlers } = nearestLogger(top, record.name);
    for (const handler of handlers) reached.add(handler);
    logger.relayRecord(record, (redacted) => {
      const judged = this.#groups.add(redacted, fault, Date.now());
      this.#feed.add(recordToJson(judged));
      return judged;
    });
  }

  #withGroups<Result>(work: (groups: StoredGroups) => Result): Promise<Result> {
    return this.#lockQueue.alone(async () => {
      await this.#groups.catchUp();
      const result = work(this.#groups);
      await this.#groups.save();
      return result;
    });
  }

  async #tellCounts(ahead: number): Promise<void> {
    try {
      await this.#withGroups((groups) => groups.tellCounts(Date.now(), Date.now() + ahead));
      this.#countAlarm.set(this.#groups.nextCountAt());
    } catch (error) {
      reportError(error);
      this.#countAlarm.set(Date.now() + pauseAfterFailure);
    }
  }
}
