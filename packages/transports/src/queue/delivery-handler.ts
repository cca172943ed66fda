import { handlerBasics, type BuiltInHandler, type LogRecord } from "@daybook/core";
import { resolveUrl } from "../http/endpoint.js";
import { wordsBlameEndpoint } from "../http/service-words.js";
import { toOutgoing } from "../records/outgoing.js";
import { createPreparation } from "../records/prepare.js";
import type { Scrubber } from "../scrub/scrubber.js";
import { reportUnknownOptions } from "../unknown-options.js";
import type { Destination } from "./destination.js";
import { deliveryOptionNames, type DeliveryOptions } from "./options.js";
import { Queue } from "./queue.js";
import { isReporting, Sender } from "./sender.js";

/** A handler that sends records over the network. */
export interface DeliveryHandler extends BuiltInHandler {
  handle(record: LogRecord): void;
  /**
   * Resolves once what was logged before the call is delivered, or safe in a persistent outbox.
   * Rejects if it is neither, after `flushTimeout` without progress. Slack's counts of repeats go
   * too, but for those that frequent flushes hold back until their time or the process's exit.
   */
  flush(): Promise<void>;
  /** Flushes, counts and all, then stops sending. What is left in the outbox waits there. */
  close(): Promise<void>;
  /**
   * @internal Resolves once what is held is in the outbox, if any, and waits for no delivery.
   * Rejects while some of it is in memory alone. Each call tries the outbox again.
   */
  save(): Promise<void>;
}

/** Stands between a handler and its queue, and may hold records back. */
export type Gate = (
  add: (line: string) => void,
  scrubber: Scrubber,
) => {
  /** `record` is transformed and scrubbed. Nothing of `logged`, which is not, may be sent. */
  readonly handle: (record: LogRecord, logged: LogRecord) => void;
  readonly observe?: (record: LogRecord) => void;
  /** Adds what must be in the outbox before its records count as stored. */
  readonly releaseForSave?: () => void;
  /** Adds what a flush must not leave behind. */
  readonly releaseForFlush?: () => void;
  /** Adds whatever is held back, since there may be no later chance. */
  readonly release?: () => void;
};

/** A handler for another's service, whose refusals are judged by their words too. */
export const deliveryHandler: typeof createHandler = (given, destination, createGate) =>
  createHandler(given, { blamesEndpoint: wordsBlameEndpoint, ...destination }, createGate);

export function createHandler(
  given: DeliveryOptions,
  destination: Destination,
  createGate: Gate = (add) => ({ handle: (record) => add(destination.encode(record)) }),
): DeliveryHandler {
  const { name, ownOptions = [] } = destination;
  const url = resolveUrl(given.url, name).href;
  reportUnknownOptions(name, given, [...deliveryOptionNames, ...ownOptions]);
  const options = { ...given, url };
  checkOptions(options);
  let queue: Queue | undefined;
  let isEcho = false;
  const { scrubber, prepare } = createPreparation(
    options,
    (error) => sender.report(`the transform failed: ${String(error)}`, error),
    (record) => toOutgoing(record, options),
  );
  const gate = createGate((line) => getQueue().add(line), scrubber);

  function pass(logged: LogRecord, take: (record: LogRecord, logged: LogRecord) => void): void {
    const page = globalThis.location?.href;
    const record = prepare(page ? ({ page, ...logged } as LogRecord) : logged);
    if (record) take(record, logged);
  }

  /** Made at the first use, and again at a use after `close`. */
  function getQueue(): Queue {
    queue ??= new Queue(options, sender, gate.release);
    return queue;
  }

  const handler: DeliveryHandler = {
    ...handlerBasics(options),
    observe: gate.observe && ((record) => pass(record, gate.observe!)),
    open: () => void getQueue().save(),
    handle(record) {
      if (isReporting()) return;
      // An app that logs its requests answers each of ours with a new record, and so on for ever.
      // One record that names the endpoint may be news; a second in a row is that echo.
      const wasEcho = isEcho;
      isEcho = namesUrl(record, url);
      if (!wasEcho || !isEcho) pass(destination.addTags?.(record, scrubber) ?? record, gate.handle);
    },
    save() {
      gate.releaseForSave?.();
      return getQueue().secure();
    },
    async flush() {
      gate.releaseForFlush?.();
      await getQueue().flush();
    },
    async close() {
      const closed = queue?.close();
      queue = undefined;
      await closed;
    },
  };
  const sender = new Sender(options, destination, handler);
  return handler;
}

function checkOptions(options: DeliveryOptions): void {
  for (const option of ["maxRecords", "timeout", "flushTimeout", "maxBackoff"] as const) {
    if (!((options[option] ?? 1) >= 1)) {
      throw new RangeError(`\`${option}\` must be a number, 1 or more.`);
    }
  }
  if (options.outbox && !options.outbox.open) throw new TypeError("`outbox` must be a storage.");
  if (options.authenticator && typeof options.authenticator !== "function") {
    throw new TypeError("`authenticator` must be a function.");
  }
}

/** Whether a record has this very URL in it, and not a longer one. */
function namesUrl({ message, tags }: LogRecord, url: string): boolean {
  const [, after = ""] = JSON.stringify([message, tags]).split(url);
  return /^[^\w/-]/.test(after);
}
