import { setTimeout as sleep } from "node:timers/promises";
import type { LogExtent } from "@daybook/core";
import { readExtents } from "./reading.js";
import type { LogAddress, Tables } from "./tables.js";

interface Followed {
  readonly log: LogAddress;
  readonly wake: () => void;
  /** The extent that its watchers know of. Without one, the next poll wakes them. */
  known?: LogExtent;
}

/** Follows a storage's watched logs: by the database's own news, and otherwise by one query. */
export class Poller {
  readonly #followed = new Map<string, Followed>();
  #isRunning = false;

  constructor(
    private readonly tables: Tables,
    private readonly interval: number,
  ) {}

  follow(log: LogAddress, wake: () => void): () => void {
    this.#followed.set(log.digest, { log, wake });
    if (!this.#isRunning) void this.#run();
    return () => this.#followed.delete(log.digest);
  }

  /**
   * Takes an extent that a handle has seen, after adding so many lines itself. Its own lines then
   * wake nobody, and a log that came and went between two polls does.
   */
  note({ digest }: LogAddress, extent: LogExtent, added = 0): void {
    const followed = this.#followed.get(digest);
    if (!followed?.known) return;
    const { id, end } = followed.known;
    followed.known = id === extent.id && end + added === extent.end ? extent : undefined;
  }

  async #run(): Promise<void> {
    this.#isRunning = true;
    const listener = this.tables.database.listen((digest) => {
      if (digest) this.#followed.get(digest)?.wake();
      else this.#followed.forEach(({ wake }) => wake());
    });
    let hasFailed = false;
    while (true) {
      await sleep(this.interval, undefined, { ref: false });
      if (this.#followed.size === 0) break;
      if (!listener.needsPoll() && !hasFailed) continue;
      hasFailed = await this.#poll().then(
        () => false,
        () => true,
      );
    }
    listener.stop();
    this.#isRunning = false;
  }

  async #poll(): Promise<void> {
    const all = [...this.#followed.values()];
    const logs = all.map(({ log }) => log);
    const extents = await readExtents(this.tables, logs, { background: true });
    for (const [index, followed] of all.entries()) {
      const { known } = followed;
      const extent = extents[index]!;
      followed.known = extent;
      if (known?.id !== extent.id || known.end !== extent.end) followed.wake();
    }
  }
}
