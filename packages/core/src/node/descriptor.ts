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
    try {
      return writeSync(descriptor, bytes);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      pause(wait);
    }
  }
}
