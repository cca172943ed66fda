import { createRetryLoop } from "../../http/retry-loop.js";
import type { SyslogChannel, SyslogMessage } from "./channel.js";

/** Small enough to be handed to `logger` in one write, even if the process exits right after. */
const maxBatchCharacters = 48 * 1024;
const maxQueuedCharacters = 16 * 1024 * 1024;

export interface QueueSettings {
  readonly channel: SyslogChannel;
  readonly maxMessages: number;
  /** Words a failure for the user. */
  readonly explain: (cause: unknown) => Error;
  /** Told of the first failure in each run of them. */
  readonly report: (error: Error) => void;
  readonly describeDropped: (count: number) => SyslogMessage;
}

interface Waiter {
  /** How many messages must have left. */
  readonly until: number;
  resolve(): void;
  reject(error: Error): void;
}

/** Sends messages in order, in batches, and keeps them while the daemon is away. */
export class MessageQueue {
  readonly #retry = createRetryLoop();
  #closed = new AbortController();
  /** Slots before `#first` are spent. They go in bulk, since `shift` is slow on a long array. */
  #messages: SyslogMessage[] = [];
  #first = 0;
  #characters = 0;
  #added = 0;
  #dropped = 0;
  #sending = false;
  /** A batch whose last attempt failed. */
  #held: readonly SyslogMessage[] = [];
  #waiters: Waiter[] = [];

  constructor(private readonly settings: QueueSettings) {}

  get #length(): number {
    return this.#messages.length - this.#first;
  }

  add(message: SyslogMessage): void {
    this.#messages.push(message);
    this.#characters += message.text.length;
    this.#added++;
    const { maxMessages } = this.settings;
    while (this.#length > maxMessages || this.#characters > maxQueuedCharacters) {
      this.#take();
      this.#dropped++;
    }
    if (this.#sending) return;
    this.#sending = true;
    // Not a timer: one that a test has faked may never fire, and nothing would be sent again.
    void Promise.resolve().then(() => this.#sendAll());
  }

  /** Resolves once all that was added is sent, and rejects if the next attempt fails. */
  flush(): Promise<void> {
    if (!this.#sending) return Promise.resolve();
    this.#retry.nudge();
    return new Promise((resolve, reject) => {
      this.#waiters.push({ until: this.#added, resolve, reject });
    });
  }

  /** Sends what is left by blocking, where the channel can. */
  flushSync(): void {
    const { channel, explain, report } = this.settings;
    if (!channel.sendSync) return;
    try {
      if (this.#held.length > 0) channel.sendSync(this.#held);
      this.#held = [];
      while (this.#length > 0) channel.sendSync(this.#takeBatch());
    } catch (cause) {
      if (this.#held.length === 0) report(explain(cause));
    }
  }

  /** Gives up on what one more attempt cannot send. A later `add` starts afresh. */
  async close(): Promise<void> {
    try {
      await this.flush();
    } catch (error) {
      while (this.#length > 0) this.#take();
      this.#held = [];
      this.#closed.abort();
      this.#closed = new AbortController();
      throw error;
    } finally {
      if (this.#length === 0) this.settings.channel.close?.();
    }
  }

  #take(): SyslogMessage {
    const message = this.#messages[this.#first++]!;
    this.#characters -= message.text.length;
    if (this.#first * 2 >= this.#messages.length) {
      this.#messages = this.#messages.slice(this.#first);
      this.#first = 0;
    }
    return message;
  }

  #takeBatch(): SyslogMessage[] {
    const batch = this.#dropped > 0 ? [this.settings.describeDropped(this.#dropped)] : [];
    this.#dropped = 0;
    const floor = this.#characters - maxBatchCharacters;
    while (this.#length > 0 && this.#characters > floor) batch.push(this.#take());
    return batch;
  }

  async #sendAll(): Promise<void> {
    while (this.#length > 0) {
      const batch = this.#takeBatch();
      const gone = this.#added - this.#length;
      // The loop gives up only when the queue is closed.
      await this.#send(batch).catch(() => {});
      for (const waiter of this.#waiters) if (waiter.until <= gone) waiter.resolve();
      this.#waiters = this.#waiters.filter((waiter) => waiter.until > gone);
    }
    for (const waiter of this.#waiters.splice(0)) waiter.resolve();
    this.#sending = false;
  }

  #send(batch: readonly SyslogMessage[]): Promise<void> {
    const { channel, explain, report } = this.settings;
    this.#held = batch;
    const attempt = () => {
      const due = this.#held;
      this.#held = [];
      return due.length > 0 ? channel.send(due) : Promise.resolve();
    };
    return this.#retry.run(attempt, {
      signal: this.#closed.signal,
      onFailure: (cause, failures) => {
        this.#held = batch;
        const error = explain(cause);
        if (failures === 1) report(error);
        for (const waiter of this.#waiters.splice(0)) waiter.reject(error);
      },
    });
  }
}
