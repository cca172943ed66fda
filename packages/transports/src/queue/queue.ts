// A line waits in the waiting room, the send loop takes it from there to the sender, and the sender
// makes the request. The queue joins the three, and knows when a flush is done.
import { watchEnd } from "#platform";
import { SendLoop } from "./send-loop.js";
import type { EndWatch } from "./ending.js";
import type { DeliveryOptions } from "./options.js";
import { nameOutbox } from "./outbox.js";
import type { Sender } from "./sender.js";
import { WaitingRoom } from "./waiting-room.js";

/** How long `flush` waits for the delivery of records that are already safe. */
const courtesyWait = 1000;

/** Small storage is shared with dicts and the app, so typical records may fill a quarter of it. */
const fittingRecords = (capacity = Infinity) => Math.ceil(Math.min(50_000, capacity / 4000));

/** One handler's undelivered lines, from their first use until `close`. */
export class Queue {
  readonly #options: DeliveryOptions;
  readonly #sender: Sender;
  readonly #release: (() => void) | undefined;
  readonly #room: WaitingRoom;
  readonly #loop: SendLoop;
  readonly #ending: EndWatch;
  #hasBeenFlushed = false;

  /** `release` is asked to add what its handler still holds back, before the end. */
  constructor(options: DeliveryOptions, sender: Sender, release?: () => void) {
    const { outbox: storage } = options;
    const room = new WaitingRoom({
      storage,
      name: nameOutbox(sender.name + (options.outboxName ?? String(options.url))),
      maxRecords: options.maxRecords ?? fittingRecords(storage?.capacity),
      notice: (dropped) => sender.notice(dropped),
      onStorageFailure: (error) => sender.report(`the outbox failed: ${String(error)}`, error),
      onReady: () => this.#loop?.wake(),
    });
    const loop = new SendLoop(room, sender, options.maxBackoff);
    this.#options = options;
    this.#sender = sender;
    this.#release = release;
    this.#room = room;
    this.#loop = loop;
    this.#ending = watchEnd({
      backlog: room.backlog,
      log: storage?.persistent ? room.log : undefined,
      sender,
      release,
      drain: (patience) => this.#waitForDelivery(patience, false),
      isEmpty: () => loop.isIdle && room.backlog.length === 0,
      hasBeenFlushed: () => this.#hasBeenFlushed,
      nudge: () => loop.nudge(),
      failure: () => loop.failure,
      // Lines on their way into the outbox may not get there before the page goes.
      waiting: () => (storage && loop.inFlight) ?? room.backlog.peek(),
      hasOutbox: !!storage,
    });
  }

  add(line: string): void {
    this.#room.add(line);
    this.#ending.added?.();
  }

  /** Resolves once what is held is in the outbox, or the outbox has failed. */
  save(): Promise<void> {
    return this.#room.save();
  }

  /** Like `save`, but rejects if earlier lines are neither in the outbox nor delivered. */
  async secure(): Promise<void> {
    const { backlog } = this.#room;
    const { end } = backlog;
    await this.#room.save();
    if (this.#options.outbox && backlog.start < end) throw this.#sender.error("the outbox failed");
  }

  /** Resolves once earlier lines are delivered, or safe in a persistent outbox. */
  async flush(): Promise<void> {
    const { flushTimeout = 10_000, outbox } = this.#options;
    await this.#waitForDelivery(flushTimeout, !!outbox?.persistent);
    this.#hasBeenFlushed = true;
  }

  async #waitForDelivery(patience: number, isOutboxEnough: boolean): Promise<void> {
    const loop = this.#loop;
    const { backlog } = this.#room;
    const { end } = backlog;
    await this.#room.save();

    const earlierFailure = loop.failure;
    if (earlierFailure) loop.nudge();
    const hasLeftOutbox = this.#room.mark();
    const hasLeftMemory = () => backlog.start >= end;
    const isDelivered = () => hasLeftMemory() && (loop.isIdle || hasLeftOutbox());
    const isSafe = () => hasLeftMemory() && isOutboxEnough;

    while (!isDelivered() && !isSafe()) {
      const sent = loop.batchesSent;
      const hasMoved = () => isDelivered() || isSafe() || loop.batchesSent > sent;
      if (!(await loop.waitFor(hasMoved, patience))) {
        const reason = loop.failure?.message ?? "no reply";
        throw this.#sender.error(`not delivered in ${patience} ms: ${reason}`);
      }
    }
    const hasFailedAnew = () => !!loop.failure && loop.failure !== earlierFailure;
    await loop.waitFor(() => isDelivered() || hasFailedAnew(), courtesyWait);
  }

  async close(): Promise<void> {
    try {
      this.#release?.();
      await this.flush();
    } finally {
      this.#loop.stop();
      this.#ending.stop();
      await this.#room.close();
    }
  }
}
