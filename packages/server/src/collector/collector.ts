import {
  getLogger,
  nearestLogger,
  recordToJson,
  redactJson,
  reportError,
  type Handler,
  type JsonObject,
  type Logger,
  type LogRecord,
  type LogStorage,
} from "@daybook/core";
import { batchSchema, toClientRecord, type Client } from "./batch.js";
import { createFeed, type FeedPage } from "./feed.js";
import { createLedger, type Claim } from "./ledger.js";
import { secureRecords } from "./secure-records.js";

export interface CollectorOptions {
  /** Keeps the ids that have been seen, and none of the records. */
  readonly storage: LogStorage;
  /** A client's logger `app` becomes `client.app` below this one: by default, below the root. */
  readonly logger?: Logger;
}

export interface Collector {
  /**
   * Hands a batch's new records to the server's loggers. It rejects, having taken none, with a
   * ZodError for a body that is no batch, or with the storage's error.
   */
  accept(body: unknown, client?: Client): Promise<void>;
  /** The latest records that this server collected, or those after an earlier page's cursor. */
  recent(after?: number): FeedPage;
  /** Waits for the batches under way. */
  close(): Promise<void>;
}

/** What stands behind `/logs`, with no HTTP in it. */
export function createCollector({ storage, logger }: CollectorOptions): Collector {
  const ledger = createLedger(storage, reportError);
  const feed = createFeed();
  /** The handlers that may hold this turn's records. */
  const reached = new Set<Handler>();
  let waiting: ((claim: Claim) => void)[] = [];
  let lastTurn: Promise<unknown> = Promise.resolve();
  let nextTurn: Promise<void> | undefined;

  /** Batches that arrive during one turn share the next, and so one lock and one write. */
  function takeTurn(work: (claim: Claim) => void): Promise<void> {
    waiting.push(work);
    nextTurn ??= lastTurn.then(() => {
      const works = waiting;
      waiting = [];
      nextTurn = undefined;
      return ledger.withClaims((claim) => {
        for (const next of works) next(claim);
        const handlers = [...reached];
        reached.clear();
        return secureRecords(handlers);
      });
    });
    lastTurn = nextTurn.catch(() => {});
    return nextTurn;
  }

  function handOver(record: LogRecord, top: Logger): void {
    const { logger: target, handlers } = nearestLogger(top, record.name);
    for (const handler of handlers) reached.add(handler);
    target.logRecord(record);
    const { tags = {}, ...fields } = recordToJson(record);
    const { value, error } = fields;
    const hides = (path: readonly string[]) => target.isRedacted(path);
    const data = redactJson({ value, error } as JsonObject, hides);
    feed.add({ ...fields, ...data, tags: redactJson(tags, hides) });
  }

  return {
    async accept(body, client = {}) {
      const { records } = batchSchema.parse(body);
      await takeTurn((claim) => {
        // Looked up late, since loading a configuration may change which logger is the default.
        const top = logger ?? getLogger();
        const parent = top.isRoot() ? "client" : `${top.name}.client`;
        for (const sent of records) {
          if (claim(sent.id)) handOver(toClientRecord(sent, parent, client), top);
        }
      });
    },
    recent: (after) => feed.read(after),
    close: () => lastTurn.then(() => ledger.close()),
  };
}
