// All that the server and the command may know of a replica. Nothing here changes it.
import type { Entry, Summary } from "../entries/lines.js";
import type { Tree } from "../state/tree.js";
import type { Origin, Writers } from "./writers.js";

export interface ReplicaView {
  /** The log's format. */
  readonly format: number;
  /** Whether the log is a server's own. */
  readonly isServed: boolean;
  /** Present in a synced copy. */
  readonly link: object | undefined;
  readonly settled: SettledView;
  /** The state as it is stored, pending writes included, and the app's version of it. */
  readonly tree: Pick<Tree, "version" | "toVersioned">;
  /** The pending entries that are in the log, oldest first. */
  loggedEntries(): Entry[];
  /** All that another replica needs in order to go on from here. */
  summarize(): Summary;
}

/** The entries that have their final place in the log's order. */
interface SettledView {
  /** How many there are, the latest of their times, and the app's version of their state. */
  readonly count: number;
  readonly time: number;
  readonly version: number;
  readonly writers: WritersView;
}

/** Who wrote the settled entries. */
export interface WritersView extends Pick<Writers, "last" | "isDouble"> {
  readonly numbers: ReadonlyMap<string, number>;
  readonly origins: ReadonlyMap<string, Origin>;
}
