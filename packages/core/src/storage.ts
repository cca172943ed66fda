/** A driver that keeps named append-only logs. Several tabs or processes may use it at once. */
export interface LogStorage {
  /** Whether the logs outlive this page or process. */
  readonly persistent: boolean;
  /** Set where all that it holds takes up memory, as in Redis. Nothing large is kept there unasked. */
  readonly inMemory?: boolean;
  /** About how many characters fit, on a driver so small that its users must drop history. */
  readonly capacity?: number;
  /** A handle on a log. Any non-empty name will do. Nothing is created before the first append. */
  open(name: string): StoredLog;
  /** The names of the logs that exist. */
  list(): Promise<string[]>;
  /** Those of them that start with a prefix, on drivers that can find them without the rest. */
  listByPrefix?(prefix: string): Promise<string[]>;
  /** Removes a log and its checkpoints, and wakes its watchers. A missing log is no error. */
  remove(name: string): Promise<void>;
}

/**
 * One log. A line is non-empty, well-formed text without line breaks. Its position is the number
 * of lines appended before it, and stays the same when earlier ones are dropped. No call waits for
 * ever: where the place that keeps the log does not answer, the call rejects.
 */
export interface StoredLog {
  /**
   * Adds the lines together, in order, and resolves once they are durable: with the new extent,
   * or with `undefined`, having written nothing, if the condition does not hold. A crash or a
   * rejection may keep the batch's first lines, or all, but never part of a line: another handle
   * may have read them, and what was read is never taken back. So a retry can repeat lines.
   * An empty batch tests the condition and creates nothing. The extent that it gives is durable
   * too, even if a writer died before it could make sure of that.
   */
  append(lines: readonly string[], condition?: AppendCondition): Promise<LogExtent | undefined>;
  /**
   * An `append` for a process that is exiting, on drivers that can block. Its lines follow those
   * of this handle's unfinished appends. It writes nothing if the log that this handle last saw
   * has been removed.
   */
  appendSync?(lines: readonly string[]): void;
  /**
   * The same for a page that is unloading, which can neither block nor wait. It leaves the lines
   * with the browser, says whether it could, and the log's next user appends them. They may
   * overtake this handle's unfinished appends.
   */
  park?(lines: readonly string[]): boolean;
  /**
   * Creates the log without lines, as a copy of another begins: with this id, starting at
   * `position`, and with `text` as its base. Resolves once that is durable, or with `false`, having
   * changed nothing, if the log exists.
   */
  create?(base: Omit<Checkpoint, "text"> & { readonly text?: string }): Promise<boolean>;
  /**
   * Lines from `from`, or from the log's start if that is later. A page may hold fewer than
   * `limit`, but never none while there are more. A limit of 0 reads the extent alone. What is
   * read is durable.
   */
  read(from: number, limit?: number): Promise<LogPage>;
  /**
   * Keeps a summary of the lines before a position, unless a later one is kept already or the
   * position is outside the log.
   */
  saveCheckpoint(checkpoint: Checkpoint): Promise<void>;
  /**
   * `base` is the summary that the last `drop` stored; `latest` is the later of that and the saved
   * checkpoint. A driver may lose a saved checkpoint, which only saves time, but never the base.
   */
  readCheckpoint(which: "latest" | "base"): Promise<Checkpoint | undefined>;
  /**
   * Drops exactly the lines before `position`, and in the same atomic step keeps `text` as the
   * base; without `text` there is then no base. It does nothing if the log has another id,
   * already starts there or later, or ends earlier. It may cost as much as the lines that stay.
   */
  drop(base: Omit<Checkpoint, "text"> & { readonly text?: string }): Promise<void>;
  /**
   * Calls `listener` soon after another handle appends to the log or removes it, at any time from
   * this call on. Calls may be merged or spurious. Watching keeps no process alive.
   */
  watch(listener: () => void): () => void;
  /**
   * Elects one handle to do a job, such as sending, or resolves with `undefined` if another has
   * it. It blocks no reads or writes, and ends when its holder closes, dies or is frozen.
   */
  tryLock(): Promise<LogLock | undefined>;
  /**
   * Tells apart logs that have one id but are not shared, as when a browser duplicates a tab with
   * its `sessionStorage`. Handles that hear of each other's appends have the same.
   */
  readonly scope?: string;
  /** Where a line is kept, such as `file:line`, for error messages. */
  locate?(position: number): string;
  /** Waits for this handle's work, then releases its watchers, lock and other resources. */
  close(): Promise<void>;
}

export interface LogExtent {
  /** Random, and new whenever the log is created again; empty while it does not exist. */
  readonly id: string;
  /** The position of the first line still kept. */
  readonly start: number;
  /** The position that the next line will get. */
  readonly end: number;
}

export interface LogPage extends LogExtent {
  /** The first of these has the position `Math.max(from, start)`. */
  readonly lines: readonly string[];
}

/** Append only if the log still has this id, or ends here, or both. A missing log ends at 0. */
export interface AppendCondition {
  readonly id?: string;
  readonly end?: number;
}

export interface Checkpoint {
  /** The log that it summarises. A checkpoint for any other is ignored. */
  readonly id: string;
  readonly position: number;
  /** One line, of any length. */
  readonly text: string;
}

export interface LogLock {
  /** Aborted once the lock is released or lost. */
  readonly signal: AbortSignal;
  release(): Promise<void>;
}
