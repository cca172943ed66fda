// Storage can stop answering, as when a suspended tab holds a transaction. Nothing may wait on it
// for ever, and nothing that was given up on may be forgotten, since it can still take effect.
import type { LogStorage, StoredLog } from "./storage.js";

/** Storage did not answer in time. The operation was not cancelled. */
export class StorageTimeoutError<Result = unknown> extends Error {
  override name = "StorageTimeoutError";
  readonly #outcome: Promise<Result>;

  constructor(message: string, outcome: Promise<Result>) {
    super(message);
    this.#outcome = outcome;
    outcome.catch(() => {});
  }

  /** Settles as the operation does in the end, if it ever does. */
  outcome(): Promise<Result> {
    return this.#outcome;
  }
}

/** How an operation will end, if this error only says that it is overdue. */
export function outcomeOf<Result>(error: unknown): Promise<Result> | undefined {
  // Not `instanceof`: a driver may come from another copy of the package.
  const isOverdue = (error as Error | undefined)?.name === "StorageTimeoutError";
  return isOverdue ? (error as StorageTimeoutError<Result>).outcome?.() : undefined;
}

/** A frozen page or a busy thread wakes to late timers first, and to its waiting answers after. */
const grace = 500;

/** Calls `onOverdue` after a time, and returns the function that cancels that. */
export function whenOverdue(milliseconds: number, onOverdue: () => void): () => void {
  let timer = setTimeout(() => {
    timer = setTimeout(onOverdue, grace);
  }, milliseconds - grace);
  return () => clearTimeout(timer);
}

/** Settles as the operation does, or rejects with a `StorageTimeoutError` that names `subject`. */
export function inTime<Result>(
  returned: Promise<Result>,
  milliseconds: number,
  subject: string,
): Promise<Result> {
  // A driver in JavaScript may answer at once, without a promise.
  const operation = Promise.resolve(returned);
  return new Promise((resolve, reject) => {
    const cancel = whenOverdue(milliseconds, () => {
      const outcome = operation.catch((error: unknown) => {
        const later = outcomeOf<Result>(error);
        if (later) return later;
        throw error;
      });
      const message = `${subject} did not answer within ${milliseconds / 1000} s.`;
      reject(new StorageTimeoutError(message, outcome));
    });
    operation.then(cancel, cancel);
    operation.then(resolve, reject);
  });
}

/** The same log, on which no call waits longer than this, whatever its driver does. */
export function withDeadlines(log: StoredLog, milliseconds: number): StoredLog {
  const bounded = <Result>(operation: Promise<Result>) =>
    inTime(operation, milliseconds, "The storage");
  return {
    append: (lines, condition) => bounded(log.append(lines, condition)),
    appendSync: log.appendSync?.bind(log),
    park: log.park?.bind(log),
    read: (from, limit) => bounded(log.read(from, limit)),
    saveCheckpoint: (checkpoint) => bounded(log.saveCheckpoint(checkpoint)),
    readCheckpoint: (which) => bounded(log.readCheckpoint(which)),
    drop: (base) => bounded(log.drop(base)),
    watch: (listener) => log.watch(listener),
    async tryLock() {
      const attempt = log.tryLock();
      try {
        const lock = await bounded(attempt);
        return lock && { signal: lock.signal, release: () => bounded(lock.release()) };
      } catch (error) {
        // A lock that is won too late has no holder, and would shut everybody out.
        attempt.then((lock) => lock?.release()).catch(() => {});
        throw error;
      }
    },
    scope: log.scope,
    locate: log.locate?.bind(log),
    close: () => bounded(log.close()),
  };
}

/** Milliseconds. The built-in drivers give up sooner. This is for others, which may never answer. */
export const storageDeadline = 60_000;

/** The same storage, on which no call waits longer than a minute, whatever its driver does. */
export function boundStorage(storage: LogStorage): LogStorage {
  const bounded = <Result>(operation: Promise<Result>) =>
    inTime(operation, storageDeadline, "The storage");
  return {
    persistent: storage.persistent,
    capacity: storage.capacity,
    open: (name) => withDeadlines(storage.open(name), storageDeadline),
    list: () => bounded(storage.list()),
    remove: (name) => bounded(storage.remove(name)),
  };
}
