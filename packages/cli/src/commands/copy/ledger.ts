import { createHash } from "node:crypto";
import { LineBatcher, type LogExtent, type StoredLog } from "@daybook/core";
import { reservedPrefix } from "@daybook/dict";
import { readPages } from "./pages.js";

export const ledgerName = `${reservedPrefix}copied:1`;

/** A hash, so that the name of a log that is later removed does not stay behind. */
function keyOf(name: string, id: string): string {
  return createHash("sha256")
    .update(JSON.stringify([name, id]))
    .digest("hex")
    .slice(0, 32);
}

/**
 * A log in the target, of how far copies have written each of its other logs. Once the source has
 * dropped the lines that both had, nothing else tells an earlier copy from a log that a server has
 * written to since. A line is `[key, end]`, and the last for a key counts.
 */
export class Ledger {
  readonly #log: StoredLog;
  readonly #ends = new Map<string, number>();
  readonly #batcher: LineBatcher;

  constructor(log: StoredLog) {
    this.#log = log;
    this.#batcher = new LineBatcher(log);
  }

  async load(): Promise<void> {
    const extent = await this.#log.read(0, 0);
    for await (const lines of readPages(this.#log, extent)) {
      for (const line of lines) this.#ends.set(...(JSON.parse(line) as [string, number]));
    }
  }

  /** Whether copies wrote all of this log. */
  covers(name: string, { id, end }: LogExtent): boolean {
    return end <= (this.#ends.get(keyOf(name, id)) ?? -1);
  }

  /** Call before writing, which may be interrupted. Notes that wait are saved together. */
  async note(name: string, { id, end }: LogExtent): Promise<void> {
    await this.#batcher.add(JSON.stringify([keyOf(name, id), end]));
  }
}
