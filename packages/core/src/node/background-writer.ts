import { ByteBuffer } from "../formats/byte-buffer.js";
import { Character } from "../formats/character.js";
import { addLine, type Encoder } from "../formats/json.js";
import { LostLinesError } from "../loggers/report.js";
import { completeRecord } from "../records/ready-made.js";
import { levels } from "../records/levels.js";
import type { LogRecord } from "../records/record.js";
import { isReaderGone, pause, writeFailure } from "./descriptor.js";
import { isDying, onExit } from "./exit.js";
import { NextTurn } from "./next-turn.js";

/** How many bytes are gathered before a write is tried, even in the middle of a turn. */
const batchSize = 32 * 1024;
/** The longest that a line waits for others. A busy server has a turn for every few lines. */
const batchMilliseconds = 5;
const longestRetryMilliseconds = 100;
/** How long an ending process waits for a reader that takes nothing. */
const patienceMilliseconds = 10_000;

/** An output that never waits for its reader. */
export interface ImpatientOutput {
  /** Returns how many of the bytes it took, which is 0 while it is full. */
  write(bytes: Buffer, isLastChance: boolean): number;
}

export interface BackgroundWriterOptions {
  /** Names the output in reports. */
  readonly name: string;
  readonly encoder: Encoder;
  /** How many bytes may wait for the reader. */
  readonly maxBacklog: number;
  readonly report: (error: Error) => void;
}

/**
 * Writes lines in batches and never makes the caller wait, but at exit. What a slow reader has not
 * taken is kept up to a limit. Newer lines are then dropped, and a line in their place says how many.
 */
export class BackgroundWriter {
  readonly #output: ImpatientOutput;
  readonly #options: BackgroundWriterOptions;
  /** The newest lines, which come after all of the backlog. */
  readonly #batch = new ByteBuffer();
  /** Batches that the output has not taken, oldest first. */
  readonly #backlog: Buffer[] = [];
  #backlogSize = 0;
  #dropped = 0;
  /** Set from a failed write until one succeeds. A full output has not failed. */
  #failure: Error | undefined;
  #readerGone = false;
  /** The milliseconds that have been waited since the output last took anything. */
  #waited = 0;
  #retryTimer: NodeJS.Timeout | undefined;
  #cancelExitHook: (() => void) | undefined;
  readonly #flushes: { resolve(): void; reject(error: Error): void }[] = [];
  readonly #nextTurn = new NextTurn(() => this.#drain(), batchMilliseconds);

  constructor(output: ImpatientOutput, options: BackgroundWriterOptions) {
    this.#output = output;
    this.#options = options;
  }

  write(record: LogRecord): void {
    if (this.#readerGone) return;
    if (this.#hasRoom()) {
      addLine(this.#batch, this.#options.encoder, record);
    } else {
      this.#dropped++;
      // A busy loop gives the timer no turn.
      if (this.#dropped % 256 === 0) this.#drain();
    }
    this.#cancelExitHook ??= onExit(() => (isDying() ? this.#drainBeforeExit() : this.#drain()));
    if (isDying()) this.#drainBeforeExit();
    else if (this.#batch.length >= Math.min(batchSize, this.#options.maxBacklog)) this.#drain();
    else if (this.#backlogSize === 0) this.#nextTurn.request();
  }

  /** Resolves once the output has taken everything, and rejects if it fails. */
  flush(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#flushes.push({ resolve, reject });
      this.#drain();
    });
  }

  /** A later write takes the writer up again. */
  async close(): Promise<void> {
    await this.flush();
    if (this.#batch.length + this.#backlogSize > 0) return;
    this.#cancelExitHook?.();
    this.#cancelExitHook = undefined;
  }

  /** Once it drops, it goes on until half the backlog has gone, so that gaps are few. */
  #hasRoom(): boolean {
    return this.#dropped === 0 && this.#backlogSize < this.#options.maxBacklog;
  }

  /** Writes what the output will take now, and sees to it that the rest is tried again. */
  #drain(): void {
    this.#writeHeld();
    if (this.#dropped > 0 && this.#backlogSize <= this.#options.maxBacklog / 2) this.#markGap();
    const isDone = this.#backlogSize === 0;
    if (isDone || this.#failure) {
      for (const flush of this.#flushes.splice(0)) {
        if (isDone) flush.resolve();
        else flush.reject(this.#failure!);
      }
    }
    clearTimeout(this.#retryTimer);
    if (!isDone) this.#retryLater();
  }

  #retryLater(): void {
    const delay = Math.min(1 + this.#waited / 4, longestRetryMilliseconds);
    this.#retryTimer = setTimeout(() => {
      this.#waited = Math.min(this.#waited + delay, 4 * longestRetryMilliseconds);
      this.#drain();
    }, delay);
    // With nobody waiting, the process may end: the exit hook takes over.
    if (this.#flushes.length === 0) this.#retryTimer.unref();
  }

  #drainBeforeExit(): void {
    this.#waitForReader();
    if (this.#dropped > 0 && this.#backlogSize === 0) {
      this.#markGap();
      this.#waitForReader();
    }
    if (this.#backlogSize > 0) this.#abandonBacklog();
    // This settles the flushes that are waiting.
    this.#drain();
  }

  #waitForReader(): void {
    this.#writeHeld();
    while (this.#backlogSize > 0 && !this.#failure && this.#waited < patienceMilliseconds) {
      pause(1);
      this.#waited++;
      this.#writeHeld();
    }
  }

  #writeHeld(): void {
    const batch = this.#batch;
    const wasFailing = this.#failure !== undefined;
    while (this.#backlog.length > 0) {
      const oldest = this.#backlog[0]!;
      const taken = this.#offer(oldest);
      this.#backlogSize -= taken;
      if (taken < oldest.length) {
        this.#backlog[0] = oldest.subarray(taken);
        break;
      }
      this.#backlog.shift();
    }
    const newest = Buffer.from(batch.memory, 0, batch.length);
    const taken = this.#backlog.length === 0 ? this.#offer(newest) : 0;
    if (taken < newest.length) {
      this.#backlog.push(Buffer.from(newest.subarray(taken)));
      this.#backlogSize += newest.length - taken;
    }
    batch.removeFirst(newest.length);
    // Only now, since a listener may log.
    if (this.#failure && !wasFailing) this.#options.report(this.#failure);
  }

  /** Returns how many of the bytes need not be kept. */
  #offer(bytes: Buffer): number {
    let taken = 0;
    try {
      while (taken < bytes.length && !this.#readerGone) {
        const count = this.#output.write(bytes.subarray(taken), isDying());
        this.#failure = undefined;
        if (count === 0) break;
        taken += count;
        this.#waited = 0;
      }
    } catch (cause) {
      this.#readerGone = isReaderGone(cause as Error);
      this.#failure = writeFailure(this.#options.name, cause as Error);
    }
    return this.#readerGone ? bytes.length : taken;
  }

  /** Says in the output itself, and in a report, how many lines are missing here. */
  #markGap(): void {
    const error = new LostLinesError(this.#dropped, `${this.#options.name} was not being read`);
    const notice = { level: "warn", message: error.message, tags: { dropped: this.#dropped } };
    this.#dropped = 0;
    addLine(
      this.#batch,
      this.#options.encoder,
      completeRecord(notice, { name: "daybook", levels }),
    );
    this.#writeHeld();
    this.#options.report(error);
  }

  #abandonBacklog(): void {
    let lost = this.#dropped;
    for (const bytes of this.#backlog.splice(0)) {
      for (const byte of bytes) if (byte === Character.lineFeed) lost++;
    }
    this.#backlogSize = 0;
    this.#dropped = 0;
    this.#options.report(new LostLinesError(lost, `${this.#options.name} took nothing at exit`));
  }
}
