import type { Output } from "./descriptor.js";
import { isExiting, onExit } from "./exit.js";

/** How many characters are gathered for one write. */
const batchLength = 32_768;
/** How many bytes are kept for an output that is failing. */
const maxBacklog = 8 * 1024 * 1024;
const retryMilliseconds = 250;

export interface LineWriterOptions {
  /** Names the output in reports. */
  readonly name: string;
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
  #text = "";
  #backlog: Buffer[] = [];
  #backlogSize = 0;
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

  write(line: string): void {
    this.#text += `${line}\n`;
    if (!this.#options.buffered || this.#text.length >= batchLength || isExiting()) {
      this.#drain(isExiting());
    } else if (!this.#scheduled) {
      this.#scheduled = true;
      this.#guardExit();
      setImmediate(() => {
        this.#scheduled = false;
        this.#drain(false);
      });
    }
  }

  /** Hands everything to the operating system, or throws why it cannot. */
  flush(): void {
    this.#drain(true);
    if (this.#backlog.length > 0) throw this.#failure!;
  }

  /** A later write opens the output again. */
  close(): void {
    this.#drain(true);
    clearTimeout(this.#retryTimer);
    this.#cancelExitHook?.();
    this.#cancelExitHook = undefined;
    this.#scheduled = false;
    this.#output.close?.();
  }

  #guardExit(): void {
    this.#cancelExitHook ??= onExit(() => this.#drain(true));
  }

  #drain(evenIfFailing: boolean): void {
    const mayWrite = !this.#failure || evenIfFailing || performance.now() >= this.#retryAt;
    // The backlog goes first, in case that makes room for the new lines.
    const stuck = !mayWrite || !this.#writeBacklog();
    if (this.#text) this.#enqueue(Buffer.from(this.#text));
    if (!stuck) this.#writeBacklog();
  }

  #enqueue(bytes: Buffer): void {
    this.#text = "";
    if (this.#readerGone) return;
    if (this.#backlogSize < maxBacklog) {
      this.#backlog.push(bytes);
      this.#backlogSize += bytes.length;
    } else {
      for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) this.#dropped++;
    }
  }

  #writeBacklog(): boolean {
    if (this.#backlog.length === 0) return true;
    try {
      for (let bytes; (bytes = this.#backlog[0]);) {
        const written = this.#output.write(bytes);
        this.#backlogSize -= written;
        if (written < bytes.length) this.#backlog[0] = bytes.subarray(written);
        else this.#backlog.shift();
      }
    } catch (error) {
      this.#fail(error as Error);
      return false;
    }
    this.#failure = undefined;
    if (this.#dropped > 0) {
      const lost = `${this.#dropped} lines were lost while ${this.#options.name} could not be written.`;
      this.#dropped = 0;
      this.#options.report(new Error(lost));
    }
    return true;
  }

  #fail(cause: NodeJS.ErrnoException): void {
    const isNew = !this.#failure;
    const message = `Could not write to ${this.#options.name}: ${cause.message}`;
    this.#failure = Object.assign(new Error(message, { cause }), { code: cause.code });
    // A named pipe, which has a path to open, may get another reader. A bare descriptor cannot.
    if ((cause.code === "EPIPE" || cause.code === "ECONNRESET") && !this.#output.open) {
      this.#readerGone = true;
      this.#backlog = [];
    } else {
      this.#guardExit();
      this.#retryAt = performance.now() + retryMilliseconds;
      clearTimeout(this.#retryTimer);
      this.#retryTimer = setTimeout(() => this.#drain(true), retryMilliseconds).unref();
    }
    if (isNew) this.#options.report(this.#failure);
  }
}
