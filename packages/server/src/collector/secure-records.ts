import { waitAtMost, type Handler } from "@daybook/core";
import type { DeliveryHandler } from "@daybook/transports";

/** One stalled destination must not make every client time out. */
const patience = 1000;

/**
 * Has the handlers put what they hold where it outlives the process, since a client forgets its
 * records once they are acknowledged. A network handler's outbox is enough: Slack's pace is not
 * the clients' concern.
 */
export async function secureRecords(handlers: Iterable<Handler>): Promise<void> {
  const saving = Array.from(handlers, async (handler: Partial<DeliveryHandler> | Handler) =>
    "save" in handler ? handler.save?.() : handler.flush?.(),
  );
  // A handler that fails reports that itself, and keeps what it can.
  await waitAtMost(patience, Promise.allSettled(saving));
}
