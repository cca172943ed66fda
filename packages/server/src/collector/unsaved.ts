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
  /** Each with its flush, if one is under way. */
  readonly #buffers = new Map<Buffered, Promise<void> | undefined>();

  get isEmpty(): boolean {
    return this.#buffers.size === 0;
  }

  has(buffer: Buffered): boolean {
    return this.#buffers.has(buffer);
  }

  /** Only before `save`, or after one that succeeded: a flush under way does not cover it. */
  add(buffer: Buffered): void {
    this.#buffers.set(buffer, undefined);
  }

  delete(buffer: Buffered): void {
    this.#buffers.delete(buffer);
  }

  /** Rejects if a buffer fails or stalls. It then stays, and the next call asks or awaits it again. */
  async save(): Promise<void> {
    const flushes = Array.from(this.#buffers, ([buffer, flush]) => flush ?? this.#flush(buffer));
    const outcomes = await inTime(
      Promise.allSettled(flushes),
      patience,
      "A handler or the storage",
    );
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
  }

  #flush(buffer: Buffered): Promise<void> {
    // A network handler's outbox is enough: Slack's pace is not the clients' concern.
    const flush = (async () => (buffer.save ? buffer.save() : buffer.flush?.()))().then(
      () => this.delete(buffer),
      (error: unknown) => {
        if (this.has(buffer)) this.add(buffer);
        throw error;
      },
    );
    this.#buffers.set(buffer, flush);
    return flush;
  }
}
