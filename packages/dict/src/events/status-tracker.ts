import type { SyncStatus } from "../sync-contract.js";

/** Keeps a dict's status the same object until something in it changes, and announces each change. */
export class StatusTracker {
  readonly #read: () => SyncStatus;
  readonly #announce: (status: SyncStatus) => void;
  #status: SyncStatus | undefined;
  #announced: SyncStatus | undefined;
  #isDue = false;

  constructor(read: () => SyncStatus, announce: (status: SyncStatus) => void) {
    this.#read = read;
    this.#announce = announce;
  }

  get current(): SyncStatus {
    const next = this.#read();
    if (!this.#status || !isSameStatus(next, this.#status)) this.#status = next;
    return this.#status;
  }

  /** Looks again once the task is over, so that a run of writes is one event. */
  mayHaveChanged(): void {
    if (this.#isDue) return;
    this.#isDue = true;
    void Promise.resolve().then(() => {
      this.#isDue = false;
      const status = this.current;
      if (status === this.#announced) return;
      this.#announced = status;
      this.#announce(status);
    });
  }
}

function isSameStatus(left: SyncStatus, right: SyncStatus): boolean {
  return (
    left.state === right.state &&
    left.pending === right.pending &&
    left.error?.message === right.error?.message &&
    left.progress?.done === right.progress?.done &&
    left.progress?.total === right.progress?.total
  );
}
