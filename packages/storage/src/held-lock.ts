import type { LogLock } from "@daybook/core";

/** The lock that a handle has won, if any, which its `close` must release. */
export class HeldLock {
  #lock: LogLock | undefined;

  async keep(attempt: Promise<LogLock | undefined>): Promise<LogLock | undefined> {
    const won = await attempt;
    this.#lock = won ?? this.#lock;
    return won;
  }

  async release(): Promise<void> {
    await this.#lock?.release();
  }
}
