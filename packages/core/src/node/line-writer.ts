import { ByteBuffer } from "../formats/byte-buffer.js";
import type { Encoder } from "../formats/json.js";
import type { LogRecord } from "../record.js";
import type { Output } from "./descriptor.js";
import { isExiting, onExit } from "./exit.js";

/** How many bytes are gathered for one write. */
const batchSize = 256 * 1024;
/** How many bytes are kept for an output that is failing. */
const maxBacklog = 8 * 1024 * 1024;
const retryMilliseconds = 250;
const lineFeed = 10;

export interface LineWriterOptions {
  /** Names the output in reports. */
  readonly name: string;
  readonly encoder: Encoder;
  /** Whether to gather lines until the end of this turn of the event loop. */
  readonly buffered: boolean;
  readonly report: (error: Error) => void;
}

/**
 * Writes lines synchronously, so that a slow output makes the caller wait and memory stays flat. A
 * failing output is reported once, and its lines are kept, up to a limit, until it works again.
 */
export class LineWriter {
  readonly #output: Output;
  readonly #options: LineWriterOptions;
  readonly #held = new ByteBuffer();
  #dropped = 0;
  #failure: Error | undefined;
  #retryAt = 0;
  #retryTimer: NodeJS.Timeout | undefined;
  #scheduled = false;
  #readerGone = false;
  #cancelExitHook: (() => void) | undefined;

  constructor(output: Output, options: LineWriterOptions) {
    this.#output = output;
    this.#options = options;
  }

  open(): void {
    try {
      this.#output.open?.();
    } catch (error) {
      this.#fail(error as Error);
    }
  }

  write(record: LogRecord): void {
    if (this.#failure && !this.#makeRoom()) return;
    const held = this.#held;
    const start = held.length;
    try {
      this.#options.encoder.add(held, record);
      held.addByte(lineFeed);
    } catch (error) {
      held.length = Math.min(held.length, start);
      throw error;
    }
    if (isExiting()) this.#drain();
    else if (this.#failure) return;
    else if (held.length >= batchSize || !this.#options.buffered) this.#drain();
    else if (!this.#scheduled) this.#schedule();
  }

  /** Hands everything to the operating system, or throws why it cannot. */
  flush(): void {
    this.#drain();
    // With nothing held, a failure to open has cost nothing yet.
    if (this.#held.length > 0) throw this.#failure!;
  }

  /** A later write opens the output again. */
  close(): void {
    this.#drain();
    clearTimeout(this.#retryTimer);
    this.#cancelExitHook?.();
    this.#cancelExitHook = undefined;
    this.#scheduled = false;
    this.#retryAt = 0;
    this.#output.close?.();
  }

  #schedule(): void {
    this.#guardExit();
    setImmediate(() => {
      this.#scheduled = false;
      this.#drain();
    });
    this.#scheduled = true;
  }

  #guardExit(): void {
    this.#cancelExitHook ??= onExit(() => this.#drain());
  }

  /** Whether another line can be kept for a failing output. A busy loop gives the timer no turn. */
  #makeRoom(): boolean {
    if (this.#readerGone) return false;
    if (performance.now() >= this.#retryAt) this.#drain();
    if (this.#held.length < maxBacklog) return true;
    this.#dropped++;
    return false;
  }

  #drain(): void {
    if (this.#readerGone) return;
    const held = this.#held;
    const bytes = Buffer.from(held.bytes.buffer, 0, held.length);
    let written = 0;
    try {
      if (this.#failure) this.#output.open?.();
      while (written < bytes.length) written += this.#output.write(bytes.subarray(written));
    } catch (error) {
      held.removeFirst(written);
      return this.#fail(error as Error);
    }
    held.removeFirst(written);
    this.#failure = undefined;
    if (this.#dropped > 0) {
      const lost = `${this.#dropped} lines were lost while ${this.#options.name} could not be written.`;
      this.#dropped = 0;
      this.#options.report(new Error(lost));
    }
  }

  #fail(cause: NodeJS.ErrnoException): void {
    const isNew = !this.#failure;
    const message = `Could not write to ${this.#options.name}: ${cause.message}`;
    this.#failure = Object.assign(new Error(message, { cause }), { code: cause.code });
    // A named pipe, which has a path to open, may get another reader. A bare descriptor cannot.
    if ((cause.code === "EPIPE" || cause.code === "ECONNRESET") && !this.#output.open) {
      this.#readerGone = true;
      this.#held.removeFirst(this.#held.length);
    } else {
      this.#guardExit();
      this.#retryAt = performance.now() + retryMilliseconds;
      clearTimeout(this.#retryTimer);
      this.#retryTimer = setTimeout(() => this.#drain(), retryMilliseconds).unref();
    }
    if (isNew) this.#options.report(this.#failure);
  }
}
