// Lines go into the backlog, from there into the outbox if there is one, and out one batch at a
// time. If the outbox's storage fails, they are sent straight from the backlog.
import { watchEnd } from "#platform";
import { refusesEndpoint } from "../http/endpoint.js";
import { createRetryLoop } from "../http/retry-loop.js";
import { createBacklog, type Waiting } from "./backlog.js";
import type { DeliveryOptions } from "./options.js";
import { createOutbox, nameOutbox } from "./outbox.js";
import type { Sender } from "./sender.js";

/** A passing fault is reported only when it has lasted for this many attempts. */
const quietFailures = 4;
/** How long `flush` waits for the delivery of records that are already safe. */
const courtesyWait = 1000;

export type Queue = ReturnType<typeof createQueue>;

/** `release` is asked to add what its handler still holds back, before a flush or the end. */
export function createQueue(options: DeliveryOptions, sender: Sender, release?: () => void) {
  const { outbox: storage, flushTimeout = 10_000 } = options;
  // Small storage is shared with dicts and the app, so typical records may fill a quarter of it.
  const { maxRecords = Math.ceil(Math.min(50_000, (storage?.capacity ?? Infinity) / 4000)) } =
    options;
  const { report } = sender;
  const log = storage?.open(nameOutbox(sender.name + (options.outboxName ?? String(options.url))));
  const outbox = log && createOutbox(log, maxRecords);
  const backlog = createBacklog();
  const retries = createRetryLoop();
  const closing = new AbortController();
  const waiters = new Set<() => void>();
  let lastSave = Promise.resolve();
  let nextSave: Promise<void> | undefined;
  let storageFailed = false;
  let running = false;
  let wanted = false;
  let failure: Error | undefined;
  let batchesSent = 0;
  let waiting: Waiting | undefined;

  const notify = () => waiters.forEach((check) => check());

  function onStorageError(error: unknown): undefined {
    if (!storageFailed) report(`the outbox failed: ${String(error)}`, error);
    storageFailed = true;
  }

  /** Moves the backlog into the outbox. Calls in one turn, or during one write, share a write. */
  function save(): Promise<void> {
    return (nextSave ??= lastSave =
      lastSave.then(async () => {
        nextSave = undefined;
        const held = outbox && backlog.peek();
        if (held?.lines.length) {
          // The notice goes last, where a full outbox does not drop it first.
          await outbox!.append([...held.lines, ...sender.notice(held.lost)]).then(() => {
            storageFailed = false;
            return held.settle(held.lines.length);
          }, onStorageError);
        }
        void deliver();
      }));
  }

  /** Sends one batch, and says whether there may be more. */
  async function step(): Promise<boolean> {
    await sender.ready();
    closing.signal.throwIfAborted();
    waiting = await outbox?.peek(sender.maxBatch).catch(onStorageError);
    if (!waiting && (!outbox || storageFailed)) {
      waiting = backlog.peek(sender.maxBatch);
      if (!waiting.lines.length) waiting = undefined;
    }
    const taken = waiting;
    if (taken?.lines.length) {
      const count = await sender.send(taken, closing.signal);
      waiting = undefined;
      if (count >= 0) await taken.settle(count)?.catch(onStorageError);
      batchesSent++;
    }
    failure = undefined;
    notify();
    return !!taken;
  }

  function stepUntilDone(): Promise<boolean> {
    let reported = false;
    return retries.run(step, {
      signal: closing.signal,
      minDelay: (error) => (refusesEndpoint(error) ? 10_000 : 500),
      maxDelay: options.maxBackoff,
      onFailure(error, failures) {
        failure = error as Error;
        if (!reported && (reported = failures >= quietFailures || refusesEndpoint(error))) {
          report(`${failure.message}. Records are kept, and will be tried again.`, error);
        }
        if (storageFailed) void save();
        notify();
      },
    });
  }

  async function deliver(): Promise<void> {
    wanted = true;
    if (running) return;
    running = true;
    while (wanted) {
      wanted = false;
      // Only closing rejects.
      while (await stepUntilDone().catch(() => false));
      await outbox?.release()?.catch(onStorageError);
    }
    running = false;
    notify();
  }

  /** Whether the condition came true in time. The wait keeps a process alive. */
  function waitFor(condition: () => boolean, milliseconds: number): Promise<boolean> {
    return new Promise((resolve) => {
      const end = () => {
        clearTimeout(timer);
        waiters.delete(check);
        resolve(condition());
      };
      const check = () => condition() && end();
      const timer = setTimeout(end, milliseconds);
      waiters.add(check);
      check();
    });
  }

  async function flush(patience = flushTimeout): Promise<void> {
    release?.();
    const end = backlog.end();
    await save();
    const earlierFailure = failure;
    if (failure) retries.nudge();
    const leftOutbox = outbox?.mark() ?? (() => true);
    const delivered = () => backlog.start() >= end && (!running || leftOutbox());
    if (storage?.persistent && backlog.start() >= end) {
      await waitFor(() => delivered() || (!!failure && failure !== earlierFailure), courtesyWait);
      return;
    }
    while (!delivered()) {
      const sent = batchesSent;
      if (!(await waitFor(() => delivered() || batchesSent > sent, patience))) {
        throw sender.error(`not delivered in ${patience} ms: ${failure?.message ?? "no reply"}`);
      }
    }
  }

  const unwatch = log?.watch(() => void deliver());
  const ending = watchEnd({
    backlog,
    log: storage?.persistent ? log : undefined,
    sender,
    flush,
    release,
    nudge: retries.nudge,
    failure: () => failure,
    // Lines on their way into the outbox may not get there before the page goes.
    waiting: () => (outbox && waiting) ?? backlog.peek(),
  });

  return {
    flush,
    save,
    add(line: string): void {
      // An outbox keeps its own count of what it drops, which outlives this page or process.
      backlog.add(line, outbox && !storageFailed ? Infinity : maxRecords);
      // Failed storage is not offered a growing backlog again for every record.
      void (storageFailed && backlog.end() - backlog.start() > 1 ? deliver() : save());
      ending.added?.();
    },
    close: () =>
      flush().finally(() => {
        closing.abort();
        unwatch?.();
        ending.stop();
        return log?.close();
      }),
  };
}
