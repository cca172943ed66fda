import type { Inverse } from "../state/inverse.js";
import type { Applied } from "../entries/applied.js";
import type { Entry, Summary } from "../entries/lines.js";

/** Hears what happens in the middle of an advance, so it must not write, or call the dict's listeners. */
export interface ReplicaObserver {
  /** The tree gained an entry's changes, or is about to lose them. */
  applied?(applied: Applied): void;
  reverting?(applied: Applied): void;
  /** The tree was replaced. After a restart, what was settled before no longer counts. */
  replaced?(isRestart: boolean): void;
  /** An entry, or a summary of many, is about to take its final place. */
  settling?(next: Entry | Summary): void;
  /** An entry took its final place, and its changes are what it did there. */
  settled?(applied: Applied): void;
  /** A pending entry has left without being settled here. Null: its effect is unknown. */
  concluded?(entry: Entry, inverses: readonly Inverse[] | null): void;
  /** An entry that was pending here will never have an effect. */
  failed?(entry: Entry, reason: string, isRejected: boolean): void;
}
