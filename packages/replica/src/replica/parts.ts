import type { Failures } from "./failures.js";
import type { Link } from "./link.js";
import type { ReplicaObserver } from "./observer.js";
import type { PendingWrites } from "./pending.js";
import type { SettledState } from "./settled.js";
import type { NamedStates } from "../versions/named-states.js";
import type { PreviousStates } from "../versions/previous-states.js";

/** A replica as the steps in `intake/` see it. Only the replica itself runs those. */
export interface Parts {
  settled: SettledState;
  readonly pending: PendingWrites;
  link: Link | undefined;
  failures: Failures;
  previousStates: PreviousStates;
  readonly namedStates: NamedStates;
  /** In a log that is not synced: the last number of each writer that has entries held. */
  heldNumbers: Map<string, number>;
  /** Whether this is a server's own log. */
  isServed: boolean;
  /** The format that the log's headers have reached. */
  format: number;
  observer: ReplicaObserver;
}
