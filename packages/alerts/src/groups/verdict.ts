// How groups, in memory or in a server's storage, speak to the handlers that post alerts.
import type { LogRecord } from "@daybook/core";
import type { Scope } from "../faults/facts.js";
import type { Fault } from "../faults/fault.js";

/** News that a group has had more events. */
export interface Count {
  /** The level, logger and time of the latest event. */
  readonly latest: Pick<LogRecord, "level" | "name" | "timestamp">;
  /** An earlier build's server leaves it out. */
  readonly scope?: Scope;
  /** The different titles among those events, or some of them. */
  readonly titles: readonly string[];
  readonly more: number;
  readonly events: number;
  readonly visitors: number;
  /** Who sent the latest event. */
  readonly sender: string;
  readonly link?: string;
}

export type CountListener = (count: Count) => void;

/** What the groups make of one event. */
export interface Verdict {
  /** With source maps applied. */
  readonly fault: Fault;
  /** Whether the group had been resolved. */
  readonly hasReturned?: boolean;
  readonly link?: string;
  /**
   * Called by each handler that takes the event, while it handles it. Says whether to post an
   * alert, and has the listener told of the group's later counts. So a group is alerted only once a
   * handler has really taken it, and its counts follow the same levels and filters as its events.
   * Each destination has alerts and counts of its own. Its name is stored, so must be no secret.
   * A count takes its texts from `shown`, the event after the handler's own scrubbing.
   */
  take(listener: CountListener, destination: string, shown?: LogRecord): boolean;
  /** If `take` has asked a destination for an alert because of a spike, the size of that. */
  spikeFor?(destination: string): string | undefined;
}

/** A symbol, so that formats leave it out; a shared one, for a second copy of the package. */
const verdictKey = Symbol.for("daybook.verdict.1");

export function withVerdict(record: LogRecord, verdict: Verdict): LogRecord {
  // On Node 20, a key added after a spread is ten times slower, and so is each later use of the copy.
  return Object.assign({}, record, { [verdictKey]: verdict });
}

/** The verdict that a server has passed on a record, if any. */
export function verdictOn(record: LogRecord): Verdict | undefined {
  return (record as { [verdictKey]?: Verdict })[verdictKey];
}
