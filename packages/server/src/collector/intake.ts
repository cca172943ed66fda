import { isFault, type MappedRecord, type StoredGroups } from "@daybook/alerts/server";
import {
  nearestRelay,
  recordToLine,
  type Handler,
  type Logger,
  type LogRecord,
  type Relay,
} from "@daybook/core";
import type { RecordStore } from "../records/record-store.js";
import { nameBelow } from "./batch.js";
import { HandOvers } from "./hand-overs.js";
import type { SeenIds } from "./ledger.js";
import { markCollected } from "./own-records.js";
import { Unsaved } from "./unsaved.js";

/** One request's records. */
export interface Batch {
  readonly top: Logger;
  /** The name below which they are routed. */
  readonly parent: string;
  /** The handler that sent them, if they are this process's own. */
  readonly sender?: Handler;
  /** By how many milliseconds the sender's clock is slow, if that is known. */
  readonly clockOffset?: number;
  readonly ids: readonly string[];
  readonly records: readonly MappedRecord[];
}

/**
 * Takes records in, a turn at a time, and says which are stored. While a turn's records are in a
 * buffer that cannot be written, it takes no others: so nothing overflows, and nothing is taken twice.
 */
export class Intake {
  readonly #handOvers: HandOvers;
  readonly #unsaved = new Unsaved();
  /** The records in those buffers. They count as seen once they are saved. */
  readonly #ids = new Set<string>();
  /** For each handler among the buffers, a logger that led to it. */
  readonly #origins = new Map<Handler, readonly [Logger, string]>();
  #hasUnsavedGroups = false;

  constructor(
    private readonly groups: StoredGroups,
    private readonly store: RecordStore | undefined,
    private readonly onRecord: () => void,
  ) {
    this.#handOvers = new HandOvers(!!store?.isStored);
  }

  get isStuck(): boolean {
    return !this.#unsaved.isEmpty || this.#hasUnsavedGroups;
  }

  /**
   * Call it under the ledger's lock. It rejects if a buffer could not be saved, and otherwise resolves
   * with the ids of the records that a handler did not take.
   */
  async take(batches: readonly Batch[], seen: SeenIds): Promise<Set<string>> {
    this.#forgetRemovedHandlers();
    if (this.#hasUnsavedGroups) await this.groups.catchUp();
    await this.#save(seen);

    const hasFaults = batches.some(({ records }) => records.some(({ record }) => isFault(record)));
    if (hasFaults) await this.groups.catchUp();
    this.#hasUnsavedGroups = hasFaults;
    for (const batch of batches) {
      batch.records.forEach((mapped, index) => {
        const id = batch.ids[index]!;
        if (!seen.has(id) && !this.#ids.has(id)) this.#takeOne(id, mapped, batch);
      });
    }
    // Where timers do not outlive a request, as on an edge runtime, this is what sends counts.
    if (hasFaults) this.groups.tellCounts(Date.now());
    const lacking = await this.#handOvers.endTurn();
    for (const id of lacking) this.#ids.delete(id);
    await this.#save(seen);
    return lacking;
  }

  #takeOne(id: string, { record: given, fault }: MappedRecord, batch: Batch): void {
    const { top, parent, sender } = batch;
    this.#ids.add(id);
    const name = sender ? nameBelow(parent, given.name) : given.name;
    const relay = nearestRelay(top, name);
    const redacted = relay.redact(given);
    let routes = relay.route(redacted);
    // The process's own records have passed their own loggers, and reached those loggers' handlers.
    if (sender) {
      const served = servedHandlers(nearestRelay(top, given.name), sender);
      routes = (routes ?? []).filter(({ handler }) => !served.includes(handler));
    }
    const earlier = this.#handOvers.recall(id);
    if (earlier) routes = (routes ?? []).filter(({ handler }) => earlier.lacks(handler));
    else this.onRecord();
    if (!routes) return;
    this.#handOvers.give(id, earlier?.record ?? this.#keep(redacted, fault, batch), routes);
    for (const { handler } of routes) {
      this.#unsaved.add(handler);
      this.#origins.set(handler, [top, name]);
    }
  }

  #keep(record: LogRecord, fault: MappedRecord["fault"], { clockOffset }: Batch): LogRecord {
    const judged = this.groups.add(record, fault, Date.now(), clockOffset);
    markCollected(judged);
    if (this.store) {
      this.store.writer.add(recordToLine(judged));
      this.#unsaved.add(this.store.writer);
    }
    return judged;
  }

  /** An alert is safe in its outbox before its group says that it went: a crash cannot lose it. */
  async #save(seen: SeenIds): Promise<void> {
    if (!this.#unsaved.isEmpty) await this.#unsaved.save();
    if (this.#hasUnsavedGroups) await this.groups.save();
    this.#hasUnsavedGroups = false;
    for (const id of this.#ids) seen.add(id);
    this.#ids.clear();
    this.#origins.clear();
  }

  /** What such a handler holds will never be written, so its records must be taken anew. */
  #forgetRemovedHandlers(): void {
    for (const [handler, origin] of this.#origins) {
      if (!this.#unsaved.has(handler) || nearestRelay(...origin).handlers.includes(handler))
        continue;
      this.#unsaved.delete(handler);
      this.#ids.clear();
    }
  }
}

/** None if the record was logged in another namespace, where the sender is. */
function servedHandlers({ handlers }: Relay, sender: Handler): readonly Handler[] {
  return handlers.includes(sender) ? handlers : [];
}
