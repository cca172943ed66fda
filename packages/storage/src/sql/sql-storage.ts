import type { AppendCondition, LogExtent, LogStorage, StoredLog } from "@daybook/core";
import { HandleResources } from "../handle-resources.js";
import { tryLease } from "../lease.js";
import { holds } from "../rules.js";
import { Sequence } from "../sequence.js";
import { Watchers } from "../watchers.js";
import { Appender } from "./appender.js";
import { create, drop, readCheckpoint, saveCheckpoint } from "./checkpoints.js";
import type { Database } from "./database.js";
import { Groups } from "./groups.js";
import { leaseRow } from "./leases.js";
import type { Settings } from "./options.js";
import { Poller } from "./poller.js";
import { listNames, readExtents, readPage } from "./reading.js";
import { checkId, checkPosition, sql } from "./sql.js";
import { addressOf, Tables, type LogAddress } from "./tables.js";

const finite = (number: number) => checkPosition(Math.min(number, Number.MAX_SAFE_INTEGER));

/** The driver for both databases. */
export function sqlStorage(database: Database, { prefix, pollInterval }: Settings): LogStorage {
  const tables = new Tables(database, prefix);
  const appender = new Appender(tables);
  const extents = new Groups<LogAddress, LogExtent>((logs) => readExtents(tables, logs));
  const poller = new Poller(tables, pollInterval);
  const watchers = new Watchers((name, wake) => poller.follow(addressOf(name), wake));

  function open(name: string): StoredLog {
    const log = addressOf(name);
    const own = watchers.forHandle(name);
    const resources = new HandleResources();
    const appends = new Sequence();

    async function read(from: number, limit: number) {
      const page =
        limit > 0
          ? await readPage(tables, log, finite(from), finite(limit))
          : { ...(await extents.add(log)), lines: [] };
      poller.note(log, page);
      return page;
    }

    async function append(lines: readonly string[], { id, end }: AppendCondition = {}) {
      if (id !== undefined) checkId(id);
      if (end !== undefined) checkPosition(end);
      if (lines.length === 0) {
        const extent = await extents.add(log);
        poller.note(log, extent);
        return holds(extent, { id, end }) ? extent : undefined;
      }
      try {
        const extent = await appender.append(log, lines, { id, end });
        if (extent) poller.note(log, extent, lines.length);
        return extent;
      } finally {
        own.wakeOthers();
      }
    }

    return {
      append: (lines, condition) => resources.track(appends.run(() => append(lines, condition))),
      create: (base) => resources.track(create(tables, log, base).finally(own.wakeOthers)),
      read: (from, limit = Infinity) => resources.track(read(from, limit)),
      saveCheckpoint: (checkpoint) => resources.track(saveCheckpoint(tables, log, checkpoint)),
      readCheckpoint: (which) => resources.track(readCheckpoint(tables, log, which)),
      drop: (base) => resources.track(drop(tables, log, base)),
      watch: own.watch,
      tryLock: () => resources.track(resources.keepLock(tryLease(leaseRow(tables, log)))),
      locate: (position) =>
        `position ${position} of ${JSON.stringify(name)} in ${tables.describe("lines")}`,
      async close() {
        own.stop();
        await resources.release();
      },
    };
  }

  async function remove(name: string): Promise<void> {
    const { key, digest } = addressOf(name);
    const deletions = [tables.logs, tables.lines, tables.checkpoints].map(
      (table) => sql`DELETE FROM ${table} WHERE key = ${key}`,
    );
    await tables
      .write([...database.lock([digest]), ...deletions, ...database.announce([digest])])
      .finally(() => watchers.wake(name));
  }

  return {
    persistent: database.persistent,
    open,
    list: () => listNames(tables, ""),
    listByPrefix: (start) => listNames(tables, start),
    remove,
  };
}
