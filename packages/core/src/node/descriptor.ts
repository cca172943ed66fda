import { writeSync } from "node:fs";

/** Where lines go. */
export interface Output {
  /** Writes some of the bytes, at least one, and returns how many. They end with a whole line. */
  write(bytes: Buffer): number;
  /** Gets ready to write. `write` does so too. */
  open?(): void;
  close?(): void;
}

/** Blocks the thread without using the processor. */
export function pause(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** Writes what the descriptor will take, and waits for as long as a full pipe takes nothing. */
export function writeWaiting(descriptor: number, bytes: Buffer): number {
  for (let wait = 0.1; ; wait = Math.min(wait * 2, 50)) {
    const written = writeIfRoom(descriptor, bytes);
    if (written > 0 || bytes.length === 0) return written;
    pause(wait);
  }
}

/** Writes what the descriptor will take now, which is nothing if it is a full pipe. */
export function writeIfRoom(descriptor: number, bytes: Buffer): number {
  try {
    return writeSync(descriptor, bytes);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
    return 0;
  }
}

/** Whether a write failed because the other end of a pipe or a socket was closed. */
export function isReaderGone({ code }: NodeJS.ErrnoException): boolean {
  return code === "EPIPE" || code === "ECONNRESET";
}

/** The error to report for an output that cannot be written. */
export function writeFailure(name: string, cause: NodeJS.ErrnoException): Error {
  const error = new Error(`Could not write to ${name}: ${cause.message}`, { cause });
  return Object.assign(error, { code: cause.code });
}
