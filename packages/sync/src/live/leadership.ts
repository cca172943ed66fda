import type { StoredLog } from "@daybook/core";
import { pause } from "@daybook/transports";
import { Subscription, type SubscriptionOptions } from "./subscription.js";

export interface LeadershipOptions extends SubscriptionOptions {
  readonly stored: StoredLog;
  readonly closed: AbortSignal;
  readonly isReadOnly: boolean;
  readonly isCurrent: () => boolean;
  readonly onElected: () => void;
}

const electionInterval = 1000;

/**
 * Of the instances that share a local copy, one listens to the server, and the others read its news
 * from storage. One that cannot sync, as after its login ran out, leaves that to one that can.
 * The leader also pushes what others leave behind, so a read-only instance listens without the lock.
 */
export class Leadership {
  readonly #options: LeadershipOptions;
  #subscription: Subscription | undefined;
  #onOutcome: (() => void) | undefined;

  constructor(options: LeadershipOptions) {
    this.#options = options;
    options.closed.addEventListener("abort", () => this.noteOutcome());
    void this.#run();
  }

  get isLeader(): boolean {
    return this.#subscription !== undefined;
  }

  /** Call when the copy has become current, or a round has failed. */
  noteOutcome(): void {
    this.#onOutcome?.();
  }

  async #run(): Promise<void> {
    const { stored, closed, isCurrent, isReadOnly } = this.#options;
    // Without it a Node process would end whenever no request is open, as while the server restarts.
    const keepAlive = setInterval(() => {}, 2 ** 30);
    while (!closed.aborted) {
      if (!isCurrent()) {
        await new Promise<void>((resolve) => {
          this.#onOutcome = resolve;
        });
        continue;
      }
      if (isReadOnly) await this.#lead();
      const lock = isReadOnly ? undefined : await stored.tryLock().catch(() => undefined);
      if (lock && !lock.signal.aborted && !closed.aborted) await this.#lead(lock.signal);
      await lock?.release().catch(() => {});
      await pause(electionInterval, closed);
    }
    clearInterval(keepAlive);
  }

  async #lead(lost?: AbortSignal): Promise<void> {
    const { closed, isCurrent, onElected } = this.#options;
    const subscription = new Subscription(this.#options);
    this.#subscription = subscription;
    await new Promise<void>((resign) => {
      lost?.addEventListener("abort", () => resign());
      this.#onOutcome = () => {
        if (closed.aborted || !isCurrent()) resign();
        else subscription.review();
      };
      onElected();
    });
    this.#subscription = undefined;
    subscription.close();
  }
}
