import type { Checkpoint, StoredLog } from "@daybook/core";
import { add, numbered, readAll, same, type Checks } from "./expectations.js";

/** A driver may lose a saved checkpoint, but must then fall back on the base. */
async function expectLatest(log: StoredLog, expected: Checkpoint): Promise<void> {
  const latest = await log.readCheckpoint("latest");
  const base = await log.readCheckpoint("base");
  same("The latest checkpoint", latest, latest?.text === base?.text ? base : expected);
}

export const checkpointChecks: Checks = {
  async "the latest checkpoint is the furthest one of this log"({ open }) {
    const log = open();
    const { id } = await add(log, "a", "b", "c");
    const furthest = { id, position: 2, text: 'é😀 "two" \\' };
    await log.saveCheckpoint({ id, position: 1, text: "one" });
    await log.saveCheckpoint(furthest);
    await open().saveCheckpoint({ id, position: 1, text: "earlier" });
    await log.saveCheckpoint({ id: "other", position: 3, text: "another log's" });
    await log.saveCheckpoint({ id, position: 4, text: "past the end" });
    await expectLatest(open(), furthest);
    same("The base", await open().readCheckpoint("base"), undefined);
    same("The lines", await readAll(open()), ["a", "b", "c"]);
  },

  async "a drop removes exactly the earlier lines, and keeps the base"({ open }) {
    const [log, other] = [open(), open()];
    const lines = numbered(9);
    await add(log, ...lines.slice(0, 5));
    const { id } = await add(log, ...lines.slice(5));
    await other.read(0);
    for (const position of [2, 3, 5, 8, 9]) {
      const base = { id, position, text: `é😀 "before" \\ ${position}` };
      await log.drop(base);
      same("The extent", await other.read(0, 0), { id, start: position, end: 9, lines: [] });
      same("The lines", await readAll(other), lines.slice(position));
      same("The base", await other.readCheckpoint("base"), base);
      same("The latest checkpoint", await open().readCheckpoint("latest"), base);
    }
    same("The next extent", await other.append(["z"], { id, end: 9 }), { id, start: 9, end: 10 });
    same("The lines", await readAll(open()), ["z"]);
  },

  async "a drop without text leaves no base"({ storage, open }) {
    const log = open();
    const { id } = await add(log, "a", "b");
    await log.drop({ id, position: 1, text: "base" });
    await log.drop({ id, position: 2 });
    same("The checkpoint", await open().readCheckpoint("latest"), undefined);
    same("The page", await open().read(0), { id, start: 2, end: 2, lines: [] });
    same("The names", await storage.list(), ["log"]);
  },

  async "a stale or foreign drop does nothing"({ open }) {
    const log = open();
    const { id } = await add(log, "a", "b", "c");
    await log.drop({ id, position: 2, text: "base" });
    for (const position of [1, 2, 4]) await log.drop({ id, position, text: "stale" });
    await log.drop({ id: "other", position: 3, text: "foreign" });
    same("The base", await log.readCheckpoint("base"), { id, position: 2, text: "base" });
    same("The lines", await readAll(log), ["c"]);
  },

  async "the latest checkpoint is never before the base"({ open }) {
    const log = open();
    const { id } = await add(log, ...numbered(5));
    const base = { id, position: 2, text: "base" };
    await log.saveCheckpoint({ id, position: 1, text: "dropped" });
    await log.drop(base);
    await log.saveCheckpoint({ id, position: 1, text: "late" });
    same("The latest checkpoint", await open().readCheckpoint("latest"), base);
    const saved = { id, position: 4, text: "saved" };
    await log.saveCheckpoint(saved);
    await log.drop({ id, position: 3, text: "next" });
    await expectLatest(open(), saved);
    same("The base", await open().readCheckpoint("base"), { id, position: 3, text: "next" });
  },

  async "a handle whose last line was dropped appends at the end"({ open }) {
    const [idle, busy] = [open(), open()];
    const { id } = await add(idle, "a");
    await add(busy, "b", "c");
    await busy.drop({ id, position: 2 });
    same("The extent", await idle.append(["d", "e", "f"], { id }), { id, start: 2, end: 6 });
    same("The lines", await readAll(busy), ["c", "d", "e", "f"]);
  },

  async "appends during drops are kept"({ open }) {
    const [writer, first, second] = [open(), open(), open()];
    const lines = numbered(30);
    const { id } = await add(writer, ...lines.slice(0, 10));
    const write = async () => {
      for (const line of lines.slice(10)) await add(writer, line);
    };
    const drop = async (log: StoredLog, positions: number[]) => {
      for (const position of positions) await log.drop({ id, position, text: `${position}` });
    };
    await Promise.all([write(), drop(first, [1, 4, 9]), drop(second, [2, 3, 8])]);
    same("The lines", await readAll(open()), lines.slice(9));
    same("The base", await open().readCheckpoint("base"), { id, position: 9, text: "9" });
  },
};
