import { ByteBuffer } from "../formats/byte-buffer.js";
import { addLine, type Encoder } from "../formats/json.js";
import { LostLinesError } from "../loggers/report.js";
import type { LogRecord } from "../records/record.js";
import { isReaderGone, writeFailure, type Output } from "./descriptor.js";
import { isExiting, onExit } from "./exit.js";
import { NextTurn } from "./next-turn.js";

/** How many bytes are gathered for one write. */
const batchSize = 256 * 1024;
/** How many bytes are kept for an output that is failing. */
const maxBacklog = 8 * 1024 * 1024;
const retryMilliseconds = 250;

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
  readonly #nextTurn = new NextTurn(() => this.#drain());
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
    addLine(held, this.#options.encoder, record);
    if (isExiting()) this.#drain();
    else if (this.#failure) return;
    else if (held.length >= batchSize || !this.#options.buffered) this.#drain();
    else this.#schedule();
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
    this.#retryAt = 0;
    this.#output.close?.();
  }

  #schedule(): void {
    this.#guardExit();
    this.#nextTurn.request();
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
    const bytes = Buffer.from(held.memory, 0, held.length);
    let written = 0;
    try {
      if (this.#failure) this.#output.open?.();
      while (written < bytes.length)
        written += this.#output.write(written > 0 ? bytes.subarray(written) : bytes);
    } catch (error) {
      held.removeFirst(written);
      return this.#fail(error as Error);
    }
    held.removeFirst(written);
    this.#failure = undefined;
    if (this.#dropped > 0) {
      const lost = new LostLinesError(this.#dropped, `${this.#options.name} could not be written`);
      this.#dropped = 0;
      this.#options.report(lost);
    }
  }

  #fail(cause: NodeJS.ErrnoException): void {
    const isNew = !this.#failure;
    this.#failure = writeFailure(this.#options.name, cause);
    // A named pipe, which has a path to open, may get another reader. A bare descriptor cannot.
    if (isReaderGone(cause) && !this.#output.open) {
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
