import { inTime, type Handler } from "@daybook/core";
import type { DeliveryHandler } from "@daybook/transports";

/** Holds what it is given until it is flushed. A handler is one. */
export type Buffered = Pick<Handler, "flush"> & Partial<Pick<DeliveryHandler, "save">>;

/** Milliseconds. A client waits five seconds for its reply. */
export const patience = 3000;

/**
 * The buffers that hold records which no client has been told are safe. A client forgets its records
 * once they are acknowledged, so each buffer must first put them where they outlive the process.
 */
export class Unsaved {
  /** Each with the turn in which it was given records, which no earlier flush covers. */
  readonly #buffers = new Map<Buffered, number>();
  #turn = 0;

  get isEmpty(): boolean {
    return this.#buffers.size === 0;
  }

  has(buffer: Buffered): boolean {
    return this.#buffers.has(buffer);
  }

  add(buffer: Buffered): void {
    this.#buffers.set(buffer, this.#turn);
  }

  delete(buffer: Buffered): void {
    this.#buffers.delete(buffer);
  }

  /** Rejects if a buffer fails or stalls. It then stays until this flush or a later one succeeds. */
  async save(): Promise<void> {
    const flushes = Array.from(this.#buffers, async ([buffer, turn]) => {
      // A network handler's outbox is enough: Slack's pace is not the clients' concern.
      await (buffer.save ? buffer.save() : buffer.flush?.());
      if (this.#buffers.get(buffer) === turn) this.delete(buffer);
    });
    this.#turn++;
    const outcomes = await inTime(
      Promise.allSettled(flushes),
      patience,
      "A handler or the storage",
    );
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
  }
}
