import type { Json } from "@daybook/core";
import type { Snapshot } from "../state/snapshot.js";
import type { CarriedLine, Entry } from "../entries/lines.js";
import type { Writers } from "../replica/writers.js";

/** What a replica knows of the app that has it open. A server or a mere reader has none. */
export interface App {
  /** The keys of `initial`, with their encoded values. */
  readonly defaults: ReadonlyMap<string, Json>;
  readonly version: number;
  /** The state in a later version's shape. It throws if a migration does. */
  migrate(state: Json, from: number, to: number): Json;
  /**
   * The same, with a name as the id of each array item. An item has the same name whichever state
   * the migration runs on, and no other item has it.
   */
  migrateNamed(state: Snapshot, to: number): Snapshot;
  /** Throws unless a state of the app's own version fits its schema. */
  check(state: Json): void;
  /** The same writes in the next version's shape, with names for ids. It never throws, and changes nothing. */
  carry(task: CarryTask): Pick<CarriedLine, "entries" | "conflicts">;
}

export interface CarryTask {
  /** All of one version, in the order that they were written. */
  readonly entries: readonly Entry[];
  /** The last state of that version. */
  readonly base: Snapshot;
  readonly writers: Writers;
}
