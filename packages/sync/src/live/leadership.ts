import { pause } from "@daybook/transports";
import { Subscription, type SubscriptionOptions } from "./subscription.js";
import { isInBrowser } from "./tabs.js";

export interface LeadershipOptions extends SubscriptionOptions {
  readonly closed: AbortSignal;
  readonly isCurrent: () => boolean;
}

const electionInterval = 1000;

/**
 * Of the instances that share a local copy, one listens to the server, and the others read its news
 * from storage. One that cannot sync, as after its login ran out, leaves that to one that can.
 * The leader also pushes what others leave behind, so a read-only instance listens for itself.
 *
 * Processes elect the leader with the storage's lock. A tab that is blocked would keep that lock, so
 * in a browser every instance subscribes, and the plan picks one among the tabs that answer.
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
    return !!this.#subscription?.isLeader;
  }

  /** Call when the copy has become current, or a round has failed. */
  noteOutcome(): void {
    this.#onOutcome?.();
  }

  async #run(): Promise<void> {
    const { host, closed, isCurrent } = this.#options;
    const needsLock = !host.isReadOnly && !isInBrowser();
    // Without it a Node process would end whenever no request is open, as while the server restarts.
    const keepAlive = setInterval(() => {}, 2 ** 30);
    while (!closed.aborted) {
      if (!isCurrent()) {
        await new Promise<void>((resolve) => {
          this.#onOutcome = resolve;
        });
        continue;
      }
      if (needsLock) {
        const lock = await host.log.stored.tryLock().catch(() => undefined);
        if (lock && !lock.signal.aborted && !closed.aborted) await this.#subscribe(lock.signal);
        await lock?.release().catch(() => {});
      } else await this.#subscribe();
      await pause(electionInterval, closed);
    }
    clearInterval(keepAlive);
  }

  async #subscribe(lost?: AbortSignal): Promise<void> {
    const { closed, isCurrent } = this.#options;
    const subscription = new Subscription(this.#options);
    this.#subscription = subscription;
    await new Promise<void>((resign) => {
      lost?.addEventListener("abort", () => resign());
      this.#onOutcome = () => {
        if (closed.aborted || !isCurrent()) resign();
        else subscription.review();
      };
    });
    this.#subscription = undefined;
    subscription.close();
  }
}
