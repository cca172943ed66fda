// What led to an error: the page's breadcrumbs, and the records that the same visitor logged.
import { isObject, truncate, type Json, type LogRecord } from "@daybook/core";
import { spell } from "../text.js";
import { sessionOf } from "./facts.js";

export type Step = {
  /** In milliseconds, by the clock of whoever logged it. */
  readonly time: number;
  /** A breadcrumb's category, or a record's level and logger. */
  readonly kind: string;
  readonly message: string;
  /** The `x-request-id` of the reply, if the step is a request. */
  readonly requestId?: string;
};

interface Kept extends Step {
  readonly order: number;
}

/** About how many characters each of the two generations of trails may hold. */
const generationSize = 2_000_000;
const sizeOfAStep = 100;
/** Longer than what is shown, so that a secret is still whole when it comes to be hidden. */
const keptLength = 500;
const maxBreadcrumbs = 20;
const maxIdLength = 128;

/** The latest records of each client and request, so that a busy one cannot crowd out another's. */
export class Trails {
  // A trail moves into the young generation when it is used. The old one is dropped whole.
  #young = new Map<string, Kept[]>();
  #old = new Map<string, Kept[]>();
  #youngSize = 0;
  #order = 0;

  constructor(private readonly length: number) {}

  add(record: LogRecord): void {
    if (record.verbatim || this.length === 0) return;
    if (this.#youngSize > generationSize) {
      this.#old = this.#young;
      this.#young = new Map();
      this.#youngSize = 0;
    }
    const [key] = keysOf(record);
    let steps = this.#young.get(key);
    if (!steps) {
      steps = [...(this.#old.get(key) ?? [])];
      this.#young.set(key, steps);
      for (const step of steps) this.#youngSize += sizeOf(step);
    }
    const step = {
      time: record.timestamp.getTime(),
      kind: `${record.level} ${record.name}`,
      message: truncate(record.message, keptLength),
      order: this.#order++,
    };
    steps.push(step);
    this.#youngSize += sizeOf(step);
    if (steps.length > this.length) this.#youngSize -= sizeOf(steps.shift()!);
  }

  /** The record's breadcrumbs among the records of its page, its request or its user. */
  before(record: LogRecord): Step[] {
    if (this.length === 0) return [];
    const stepsOf = (key: string) => this.#young.get(key) ?? this.#old.get(key) ?? [];
    const records = keysOf(record)
      .flatMap(stepsOf)
      .sort((a, b) => a.order - b.order)
      .slice(-this.length)
      .map(({ time, kind, message }) => ({ time, kind, message }));
    // A call of the console may be both a record and a breadcrumb.
    const breadcrumbs = readBreadcrumbs(record.tags.breadcrumbs).filter(
      (crumb) => !records.some((step) => isSameStep(step, crumb)),
    );
    if (breadcrumbs.length === 0) return records;
    return [...breadcrumbs, ...records].sort((a, b) => a.time - b.time);
  }
}

/**
 * The trail that a record joins, and then any other that it may quote. A page serves one person. A
 * process serves many, and what it logs without a request's id may be about any of them.
 */
function keysOf(
  record: LogRecord & { readonly page?: string },
): [own: string, ...others: string[]] {
  const session = sessionOf(record);
  if (record.page) return [session];
  const request = spell(requestOf(record), 200);
  if (request) return [`${session} request ${request}`];
  const user = spell(record.tags.user, 200);
  return user ? [`${session} user ${user}`, session] : [session];
}

/** Daybook's name for a request's id, then Fastify's, pino-http's and other usual ones. */
function requestOf({ tags, traceId }: LogRecord): Json | undefined {
  const { requestId, reqId, req, request_id, req_id, correlationId } = tags;
  const named = requestId ?? reqId ?? (isObject(req) ? req.id : undefined);
  // A collector moves a record's `traceId` among its tags.
  return named ?? request_id ?? req_id ?? correlationId ?? traceId ?? tags.traceId;
}

function sizeOf({ kind, message }: Step): number {
  return kind.length + message.length + sizeOfAStep;
}

function isSameStep(a: Step, b: Step): boolean {
  return a.message === b.message && Math.abs(a.time - b.time) < 50;
}

function readBreadcrumbs(data: Json | undefined): Step[] {
  if (!Array.isArray(data)) return [];
  return data
    .slice(-maxBreadcrumbs)
    .filter(isObject)
    .map(({ time, category, message, requestId }) => ({
      time: new Date(typeof time === "number" ? time : spell(time, 40)).getTime() || 0,
      kind: spell(category, 30),
      message: spell(message, keptLength),
      ...(typeof requestId === "string" && { requestId: truncate(requestId, maxIdLength) }),
    }));
}
