// The ids that have been collected, in a stored log that servers share. Each line, and the base
// that stands for the dropped lines, is a list of sessions and their runs of numbers.
import type { LogLock, LogStorage } from "@daybook/core";
import { z } from "zod";
import { createSeenIds, type SeenList } from "./seen-ids.js";

/** The name carries the format's version. */
export const ledgerName = "daybook:collector:1";

const listSchema = z.array(z.tuple([z.string(), z.array(z.tuple([z.number(), z.number()]))]));
const compactEvery = 5000;
const lockPatience = 20_000;

/** The ids of the records that some server has stored. */
export interface SeenIds {
  has(id: string): boolean;
  add(id: string): void;
}

export type Ledger = ReturnType<typeof createLedger>;

export function createLedger(storage: LogStorage, report: (error: unknown) => void) {
  const log = storage.open(ledgerName);
  const seen = createSeenIds();
  let unsaved = createSeenIds();
  let logId = "";
  let position = 0;

  function learn(text: string, place: string): void {
    try {
      seen.merge(listSchema.parse(JSON.parse(text)));
    } catch (cause) {
      // The worst that comes of going on is a duplicate; stopping would refuse every record.
      report(new Error(`The collector skipped damaged ids at ${place}.`, { cause }));
    }
  }

  async function catchUp(): Promise<void> {
    for (;;) {
      const { id, start, end, lines } = await log.read(position);
      if (id !== logId) {
        logId = id;
        position = 0;
        continue;
      }
      const base = start > position ? await log.readCheckpoint("base") : undefined;
      if (base) learn(base.text, `the start of ${ledgerName}`);
      position = Math.max(position, start);
      lines.forEach((line, at) => learn(line, log.locate?.(position + at) ?? ledgerName));
      position += lines.length;
      if (position >= end) return;
    }
  }

  async function save(list: SeenList): Promise<void> {
    const { id, start, end } = (await log.append([JSON.stringify(list)]))!;
    unsaved = createSeenIds();
    // A lock can be lost, so another server's line may lie before this one.
    if (id !== logId || end !== position + 1) return;
    position = end;
    if (end - start >= compactEvery) {
      await log.drop({ id, position, text: JSON.stringify(seen.list()) });
    }
  }

  async function lock(): Promise<LogLock> {
    for (const deadline = Date.now() + lockPatience; Date.now() < deadline;) {
      const held = await log.tryLock();
      if (held) return held;
      await new Promise((resolve) => setTimeout(resolve, 2 + Math.random() * 20));
    }
    throw new Error("Another server has held the collector's lock for too long.");
  }

  /** Runs `work` while no other server does. Calls must not overlap. */
  async function withLock<Result>(work: () => Promise<Result>): Promise<Result> {
    const held = await lock();
    try {
      return await work();
    } finally {
      await held.release().catch(report);
    }
  }

  function add(id: string): void {
    seen.add(id);
    unsaved.add(id);
  }

  return {
    withLock,
    /**
     * Runs `work` under the lock, and then saves the ids that it added. In that order a crash can
     * repeat records, but cannot lose any.
     */
    withIds: <Result>(work: (ids: SeenIds) => Promise<Result>): Promise<Result> =>
      withLock(async () => {
        await catchUp();
        const result = await work({ has: (id) => seen.has(id), add });
        const list = unsaved.list();
        // The records have been stored, so the client must not be told to send them again.
        if (list.length) await save(list).catch(report);
        return result;
      }),
    close: () => log.close(),
  };
}
