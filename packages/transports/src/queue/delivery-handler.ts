import { handlerBasics, type Handler, type LogRecord } from "@daybook/core";
import { resolveUrl } from "../http/endpoint.js";
import { reportUnknownOptions } from "../unknown-options.js";
import type { Destination } from "./destination.js";
import { deliveryOptionNames, type DeliveryOptions } from "./options.js";
import { createQueue, type Queue } from "./queue.js";
import { createSender, isReporting } from "./sender.js";

/** A handler that sends records over the network. */
export interface DeliveryHandler extends Handler {
  handle(record: LogRecord): void;
  /**
   * Resolves once what was logged before the call is delivered, or safe in a persistent outbox.
   * Rejects if it is neither, after `flushTimeout` without progress.
   */
  flush(): Promise<void>;
  /** Flushes, then stops sending. What is left in the outbox waits there. */
  close(): Promise<void>;
  /** @internal Resolves once what is held is in the outbox, if any, and waits for no delivery. */
  save(): Promise<void>;
}

/** Stands between a handler and its queue, and may hold records back. */
export type Gate = (add: (line: string) => void) => {
  readonly handle: (record: LogRecord) => void;
  readonly observe?: (record: LogRecord) => void;
  /** Adds whatever is held back. */
  readonly release?: () => void;
};

export function deliveryHandler(
  given: DeliveryOptions,
  destination: Destination,
  createGate: Gate = (add) => ({ handle: (record) => add(destination.encode(record)) }),
): DeliveryHandler {
  const { name, ownOptions = [] } = destination;
  const url = resolveUrl(given.url, name).href;
  reportUnknownOptions(name, given, [...deliveryOptionNames, ...ownOptions]);
  const options = { ...given, url };
  for (const option of ["maxRecords", "timeout", "flushTimeout", "maxBackoff"] as const) {
    if (!((options[option] ?? 1) >= 1))
      throw new RangeError(`\`${option}\` must be a number, 1 or more.`);
  }
  if (options.outbox && !options.outbox.open) throw new TypeError("`outbox` must be a storage.");
  if (options.authenticator && typeof options.authenticator !== "function") {
    throw new TypeError("`authenticator` must be a function.");
  }
  let queue: Queue | undefined;
  let isEcho = false;
  const gate = createGate((line) => getQueue().add(line));
  const getQueue = () => (queue ??= createQueue(options, sender, gate.release));

  const handler: DeliveryHandler = {
    ...handlerBasics(options),
    observe: gate.observe,
    open: () => void getQueue().save(),
    handle(record) {
      if (isReporting()) return;
      // An app that logs its requests answers each of ours with a new record, and so on for ever.
      // One record that names the endpoint may be news; a second in a row is that echo.
      const wasEcho = isEcho;
      isEcho = /^[^\w/-]/.test(JSON.stringify([record.message, record.tags]).split(url)[1] ?? "");
      if (!wasEcho || !isEcho) gate.handle(record);
    },
    save: () => getQueue().save(),
    flush: () => getQueue().flush(),
    async close() {
      const closed = queue?.close();
      queue = undefined;
      await closed;
    },
  };
  const sender = createSender(options, destination, handler);
  return handler;
}
