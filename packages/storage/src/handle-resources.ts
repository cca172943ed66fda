import type { LogLock } from "@daybook/core";

/** What a handle's `close` must see to: its unfinished operations, and the lock that it has won. */
export class HandleResources {
  readonly #operations = new Set<Promise<unknown>>();
  #lock: LogLock | undefined;

  track<Result>(operation: Promise<Result>): Promise<Result> {
    const forget = () => this.#operations.delete(operation);
    this.#operations.add(operation);
    operation.then(forget, forget);
    return operation;
  }

  async keepLock(attempt: Promise<LogLock | undefined>): Promise<LogLock | undefined> {
    const won = await attempt;
    this.#lock = won ?? this.#lock;
    return won;
  }

  async release(): Promise<void> {
    await Promise.allSettled(this.#operations);
    await this.#lock?.release();
  }
}
