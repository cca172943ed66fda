// How the server and the command hold a dict: by its log, with no LoggedDict and no way to its tree.
import { boundStorage } from "@daybook/core";
import type { Checkpoint, LogPage, LogStorage, StoredLog } from "@daybook/core";
import type { Entry, ReplicaView, VersionedState } from "@daybook/replica";
import { readHistory, readStateAt } from "../history/history.js";
import type { HistoryEntry, HistoryQuery } from "../history/history.js";
import { Waypoints } from "../history/waypoints.js";
import { tryEntries, wouldDoubleItem, type Attempt } from "../writes/trial.js";
import { DictLog } from "./dict-log.js";
import { Upkeep, type Retention } from "./upkeep.js";

/** A stored log, and a replica that follows it. The replica changes only by taking the log's lines. */
export interface LogHandle {
  readonly name: string;
  readonly stored: StoredLog;
  readonly replica: ReplicaView;
  /** The stored log's id, which is empty until it exists. */
  readonly id: string;
  /** The position of the first line that storage still holds, and of the next one to take. */
  readonly start: number;
  readonly position: number;
  /** The characters in the latest checkpoint known, and in the lines taken since. */
  readonly checkpointSize: number;
  readonly tailSize: number;
  /** Called with each line, while `position` is still its own, and after each group of lines. */
  onLine: ((line: string) => void) | undefined;
  onAdvance: (() => void) | undefined;

  /** Runs tasks one at a time. Where calls may overlap, all that wait but `read` go inside one. */
  run<Result>(task: () => Promise<Result>): Promise<Result>;
  /** Takes the latest checkpoint and the lines after it. It creates nothing. */
  load(): Promise<void>;
  /** Takes the lines that others have appended. */
  catchUp(): Promise<void>;
  /** A page of the stored log, which the replica does not take. */
  read(from: number, limit?: number): Promise<LogPage>;
  /** Appends lines and takes them. If `isExact`, only while nothing unread lies before them. */
  append(lines: readonly string[], isExact?: boolean): Promise<boolean>;

  /** Runs `work`, which may try entries one on top of another, and leaves the replica as it was. */
  tryEntries<Result>(work: (attempt: Attempt) => Result): Result;
  /** Whether an entry would put back an item that its array has already. */
  wouldDoubleItem(entry: Entry): boolean;

  /** These two replay the kept history, and need no `load`. */
  history(query: HistoryQuery): Promise<HistoryEntry[]>;
  stateAt(moment: Date | number): Promise<VersionedState>;

  /** The log up to here, as a checkpoint. */
  summarize(): Checkpoint;
  /** Saves a checkpoint, and drops the history that `retain` lets go, if either is due. */
  performUpkeep(isClosing?: boolean): Promise<void>;
  /** Drops all history, and the waypoints into it that `storage` holds. */
  compact(storage: LogStorage): Promise<void>;
}

/** It reads nothing yet. The caller closes `stored`. */
export function logHandle(name: string, stored: StoredLog, retain?: Retention): LogHandle {
  return new HandledLog(name, stored, retain);
}

class HandledLog extends DictLog implements LogHandle {
  readonly #upkeep: Upkeep;

  constructor(name: string, stored: StoredLog, retain: Retention | undefined) {
    super(name, stored);
    this.#upkeep = new Upkeep(this, retain);
  }

  tryEntries<Result>(work: (attempt: Attempt) => Result): Result {
    return tryEntries(this.replica, work);
  }

  wouldDoubleItem(entry: Entry): boolean {
    return wouldDoubleItem(this.replica, entry);
  }

  history(query: HistoryQuery): Promise<HistoryEntry[]> {
    return readHistory(this, query);
  }

  stateAt(moment: Date | number): Promise<VersionedState> {
    return readStateAt(this, moment);
  }

  performUpkeep(isClosing?: boolean): Promise<void> {
    return this.#upkeep.perform(isClosing);
  }

  compact(storage: LogStorage): Promise<void> {
    return new Upkeep(this, undefined, new Waypoints(boundStorage(storage), this)).compact();
  }
}
