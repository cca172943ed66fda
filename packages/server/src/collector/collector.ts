import {
  StackMapper,
  StoredGroups,
  type GroupDetails,
  type GroupSummary,
  type StatusChange,
} from "@daybook/alerts/server";
import {
  boundStorage,
  getLogger,
  reportError,
  type Handler,
  type Logger,
  type LogStorage,
} from "@daybook/core";
import { linkToGroup } from "@daybook/inspector";
import { Alarm } from "../alarm.js";
import type { RecordStore } from "../records/record-store.js";
import { readAlertSettings } from "./alert-settings.js";
import { batchSchema, toClientRecord, type Client } from "./batch.js";
import { Intake, type Batch } from "./intake.js";
import { createLedger, type SeenIds } from "./ledger.js";
import { LockQueue } from "./lock-queue.js";
import { serverScrubber } from "./scrub.js";
import type { CollectorSettings } from "./settings.js";

export interface CollectorOptions extends Omit<CollectorSettings, "inspector" | "records"> {
  /** Keeps the ids that have been seen and the groups of errors. */
  readonly storage: LogStorage;
  /** A client's logger `app` becomes `client.app` below this one: by default, below the root. */
  readonly logger?: Logger;
  readonly mapper?: StackMapper;
  readonly store?: RecordStore;
}

/** What is known of a batch beside its body. */
export interface Delivery extends Client {
  /** The body's length in characters. */
  readonly size?: number;
  /** The handler that sent it, if its records are this process's own. */
  readonly sender?: Handler;
}

const pauseAfterFailure = 10_000;
/** For how long a handler's failure to take a record makes the server unwell. */
const unwellTime = 10_000;

/** What stands behind `/logs`, with no HTTP in it. */
export class Collector {
  readonly #logger: Logger | undefined;
  readonly #mapper: StackMapper;
  readonly #groups: StoredGroups;
  readonly #scrub;
  readonly #ledger;
  readonly #lockQueue: LockQueue<Batch, Set<string>>;
  readonly #intake: Intake;
  readonly #countAlarm = new Alarm(() => void this.#tellCounts(0));
  readonly #accepting = new Set<Promise<void>>();
  #unwellUntil = 0;

  /** `onRecord` is called for each record that is not a repeat. */
  constructor(options: CollectorOptions, onRecord = () => {}) {
    const { storage, logger, sourceMaps, publicUrl } = options;
    const alerts = readAlertSettings(options.alerts);
    this.#scrub = serverScrubber(options.scrub, options.redact);
    const linkTo = publicUrl ? (id: string) => linkToGroup(publicUrl, id) : undefined;
    this.#logger = logger;
    this.#mapper = options.mapper ?? new StackMapper(sourceMaps, reportError);
    const bounded = boundStorage(storage);
    this.#groups = new StoredGroups({ storage: bounded, report: reportError, linkTo, ...alerts });
    this.#ledger = createLedger(bounded, reportError);
    this.#intake = new Intake(this.#groups, options.store, onRecord);
    this.#lockQueue = new LockQueue(this.#ledger, (batches, seen) => this.#takeAll(batches, seen));
  }

  /**
   * Resolves once a batch's records are stored. It rejects with a ZodError for a body that is no
   * batch, or with what kept them from being stored. The same batch may then come again.
   */
  readonly accept = (body: unknown, delivery: Delivery = {}): Promise<void> => {
    const work = this.#accept(body, delivery).finally(() => this.#accepting.delete(work));
    this.#accepting.add(work);
    return work;
  };

  /** Rejects while records cannot be stored. It tries again itself, since no batch may come. */
  readonly checkHealth = async (): Promise<void> => {
    await this.#retry();
    if (Date.now() < this.#unwellUntil) throw notTaken();
  };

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
    await this.#retry().catch(reportError);
    this.#countAlarm.stop();
    // Only this server knows which handlers wait for its counts, and no later event may bring them.
    if (this.#groups.nextCountAt() < Infinity) await this.#tellCounts(Infinity);
    await this.#lockQueue.idle();
    await Promise.all([this.#ledger.close(), this.#groups.close()]);
  };

  async #accept(body: unknown, { size = 0, sender, ...client }: Delivery): Promise<void> {
    const { records: sent, sentAt } = batchSchema.parse(body);
    const clockOffset = sentAt === undefined ? undefined : Date.now() - sentAt;
    // Looked up late, since loading a configuration may change which logger is the default.
    const top = this.#logger ?? getLogger();
    const parent = top.isRoot() ? "client" : `${top.name}.client`;
    const received = sent.map((one) =>
      this.#scrub(toClientRecord(one, sender ? undefined : parent, client)),
    );
    // Before the turn, so that a large map keeps only its own records waiting.
    const records = await this.#mapper.mapAll(received);
    const ids = sent.map(({ id }) => id);
    const batch = { top, parent, sender, clockOffset, ids, records };
    const lacking = await this.#lockQueue.share(batch, size);
    this.#unwellUntil = lacking.size > 0 ? Date.now() + unwellTime : 0;
    if (ids.some((id) => lacking.has(id))) throw notTaken();
  }

  async #takeAll(batches: readonly Batch[], seen: SeenIds): Promise<Set<string>> {
    try {
      return await this.#intake.take(batches, seen);
    } finally {
      this.#countAlarm.set(this.#groups.nextCountAt());
    }
  }

  /** Tries again to save what the last turn could not. */
  async #retry(): Promise<void> {
    const empty = { top: getLogger(), parent: "", ids: [], records: [] };
    if (this.#intake.isStuck) await this.#lockQueue.share(empty, 0);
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

function notTaken(): Error {
  return new Error("A handler failed to take a collected record, or did not take it in time.");
}
