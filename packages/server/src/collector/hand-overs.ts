import {
  relayTo,
  reportError,
  waitAtMost,
  type Handler,
  type LogRecord,
  type Route,
} from "@daybook/core";
import { LRUCache } from "lru-cache";
import { patience } from "./unsaved.js";

/** A record that some handlers threw at, rejected, or are still at work on. */
interface Incomplete {
  readonly record: LogRecord;
  readonly handlers: Map<Handler, Failures>;
}

interface Failures {
  count: number;
  /** How many hand-overs had begun when the first failed. */
  firstAt: number;
  readonly since: number;
}

/** Past this many characters the oldest are forgotten, which can repeat a record but loses none. */
const maxSize = 8_000_000;
const triesOfARecord = 3;
/** For how long a handler is waited for, where the record is kept without it. */
const waitIfKept = 60_000;

/**
 * Gives records to handlers, and remembers which handlers have yet to take a record. When its client
 * sends it again, only they get it.
 */
export class HandOvers {
  readonly #incomplete = new LRUCache<string, Incomplete>({
    maxSize,
    sizeCalculation: ({ record }) => Math.min(JSON.stringify(record).length, maxSize),
  });
  /** Those of this turn, which no bound may forget before the turn has judged them. */
  readonly #current = new Map<string, Incomplete>();
  /** For each handler, the number of the latest hand-over that it took. */
  readonly #lastTaken = new WeakMap<Handler, number>();
  #underWay: Promise<void>[] = [];
  #begun = 0;

  constructor(private readonly keepsRecords: boolean) {}

  /** The record as it was first handed over, and the handlers that lack it, if it has been here. */
  recall(id: string): { record: LogRecord; lacks: (handler: Handler) => boolean } | undefined {
    const known = this.#incomplete.get(id);
    if (!known) return undefined;
    this.#incomplete.delete(id);
    this.#current.set(id, known);
    return { record: known.record, lacks: (handler) => known.handlers.has(handler) };
  }

  /** No handler but those of these routes is awaited any more. */
  give(id: string, record: LogRecord, routes: readonly Route[]): void {
    const earlier = this.#current.get(id)?.handlers;
    for (const handler of earlier?.keys() ?? []) {
      if (!routes.some((route) => route.handler === handler)) earlier!.delete(handler);
    }
    for (const route of routes) this.#giveTo(route, id, record);
  }

  /** Waits for the handlers a while, and resolves with the ids of the records that some lack. */
  async endTurn(): Promise<Set<string>> {
    const underWay = this.#underWay;
    this.#underWay = [];
    if (underWay.length > 0) await waitAtMost(patience, Promise.all(underWay));
    const lacking = [...this.#current].filter(([, { handlers }]) => handlers.size > 0);
    this.#current.clear();
    for (const [id, incomplete] of lacking) this.#incomplete.set(id, incomplete);
    return new Set(lacking.map(([id]) => id));
  }

  #giveTo(route: Route, id: string, record: LogRecord): void {
    const { handler } = route;
    const number = ++this.#begun;
    let handlers = this.#current.get(id)?.handlers;
    const taken = () => {
      this.#lastTaken.set(handler, number);
      handlers?.delete(handler);
    };
    let outcome: Promise<void>;
    try {
      const result = relayTo(route, record);
      if (result === false) return void handlers?.delete(handler);
      if (!result?.then) return taken();
      outcome = Promise.resolve(result);
    } catch (error) {
      outcome = Promise.reject(error as Error);
    }
    handlers ??= new Map();
    this.#current.set(id, { record, handlers });
    const failures = handlers.get(handler) ?? { count: 0, firstAt: Infinity, since: Date.now() };
    handlers.set(handler, failures);
    const failed = (error: unknown) => {
      reportError(error, handler);
      failures.count++;
      failures.firstAt = Math.min(failures.firstAt, this.#begun);
      // A handler that takes later records will never take this one, which must not stop its client.
      const takesOthers = (this.#lastTaken.get(handler) ?? 0) > failures.firstAt;
      const isSafe = this.keepsRecords && Date.now() - failures.since >= waitIfKept;
      if ((takesOthers || isSafe) && failures.count >= triesOfARecord) handlers.delete(handler);
    };
    this.#underWay.push(outcome.then(taken, failed));
  }
}
