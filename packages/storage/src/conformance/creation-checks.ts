import { add, readAll, same, type Checks } from "./expectations.js";

export const creationChecks: Checks = {
  async "a log that is created, if offered, has the given id, start and base"({ storage, open }) {
    const [log, other] = [open(), open()];
    if (!log.create) return;
    await other.read(0);
    const [id, start] = ["copied", 2 ** 32 + 5];
    const base = { id, position: start, text: 'é😀 "base" \\' };
    same("The outcome", await log.create(base), true);
    same("The page", await other.read(0), { id, start, end: start, lines: [] });
    same("The names", await storage.list(), ["log"]);
    same("The base", await other.readCheckpoint("base"), base);
    same("The latest checkpoint", await other.readCheckpoint("latest"), base);
    same("An append as to a missing log", await other.append(["x"], { end: 0 }), undefined);
    const extent = await other.append(["a", "b"], { id, end: start });
    same("The extent", extent, { id, start, end: start + 2 });
    same("The lines", await readAll(log), ["a", "b"]);
    await log.drop({ id, position: start + 1, text: "next" });
    same("The lines after a drop", await readAll(open()), ["b"]);
  },

  async "a log that is created without text, if offered, has no base"({ storage, open }) {
    const log = open();
    if (!log.create) return;
    const { id } = await add(log, "a", "b", "c");
    await log.drop({ id, position: 1, text: "removed" });
    await log.saveCheckpoint({ id, position: 3, text: "removed" });
    for (const position of [1, 0]) {
      await storage.remove("log");
      same("The outcome", await log.create({ id, position }), true);
      same("The page", await open().read(0), { id, start: position, end: position, lines: [] });
      same("The names", await storage.list(), ["log"]);
      same("The extent", await add(log, "d", "e"), { id, start: position, end: position + 2 });
      same("The lines", await readAll(open()), ["d", "e"]);
      same("The checkpoint", await open().readCheckpoint("latest"), undefined);
    }
  },

  async "creating, if offered, leaves a log that exists as it is"({ open }) {
    const log = open();
    if (!log.create) return;
    const { id } = await add(open(), "a");
    for (const given of [id, "other"]) {
      same("The outcome", await log.create({ id: given, position: 3, text: "base" }), false);
    }
    same("The page", await log.read(0), { id, start: 0, end: 1, lines: ["a"] });
    same("The checkpoint", await log.readCheckpoint("latest"), undefined);
  },

  async "of handles that race to create a log, if offered, exactly one wins"({ open }) {
    const logs = [open(), open(), open(), open()];
    if (!logs[0]!.create) return;
    const baseOf = (index: number) => ({ id: `id${index}`, position: index + 1, text: `${index}` });
    const results = await Promise.all(logs.map((log, index) => log.create!(baseOf(index))));
    same("The number of winners", results.filter(Boolean).length, 1);
    same("The base", await open().readCheckpoint("base"), baseOf(results.indexOf(true)));
  },
};
