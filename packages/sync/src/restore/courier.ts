import type { Entry } from "@daybook/replica/internal";
import { asSyncError, closedError, isPassing } from "../failures.js";
import { Exchange } from "../exchange.js";
import type { ServerLink } from "../server-link.js";
import { ServerCopy } from "./server-copy.js";

/** The trips that a resync makes before this copy starts again. Their replies go to `server`. */
export class Courier {
  readonly server = new ServerCopy();
  readonly #exchange: Exchange;
  readonly #closed: AbortSignal;

  constructor(link: ServerLink, dict: string, closed: AbortSignal) {
    this.#exchange = new Exchange({ link, dict, receiver: this.server });
    this.#closed = closed;
  }

  async download(): Promise<void> {
    let isCurrent = false;
    while (!isCurrent) isCurrent = await this.#travel(() => this.#exchange.pull(this.#closed));
  }

  /** Pushes as many of the entries as one trip carries, and catches up. */
  async offer(entries: readonly Entry[]): Promise<void> {
    const outgoing = { entries: () => entries, excuse: () => false };
    const isCurrent = await this.#travel(() => this.#exchange.push(outgoing, this.#closed));
    if (!isCurrent) await this.download();
  }

  /** A trip that got somewhere before it failed has earned another. */
  async #travel(trip: () => Promise<boolean>): Promise<boolean> {
    const { gains } = this.#exchange;
    try {
      return await trip();
    } catch (error) {
      if (this.#closed.aborted) throw closedError();
      if (this.#exchange.gains === gains || !isPassing(error)) throw asSyncError(error);
      return false;
    }
  }
}
