import { expect, test } from "vitest";
import { memoryStorage } from "../memory-storage.js";
import { storageConformance } from "./suite.js";

/** Memory storage with some of each handle's methods replaced. */
const withLog = (replace) => () => {
  const storage = memoryStorage();
  const open = (name) => {
    const log = storage.open(name);
    return { ...log, ...replace(log) };
  };
  return { ...storage, open };
};

const brokenDrivers = [
  [
    "ignores the id in a condition",
    withLog((log) => ({
      append: (lines, condition) => log.append(lines, { end: condition?.end }),
    })),
    "an append happens only if its condition holds",
  ],
  [
    "tests a condition apart from writing",
    withLog((log) => ({
      append: async (lines, condition) => (await log.append([], condition)) && log.append(lines),
    })),
    "of handles that race for one end, exactly one wins",
  ],
  [
    "writes a batch line by line",
    withLog((log) => ({
      async append(lines, condition) {
        let extent = await log.append(lines.slice(0, 1), condition);
        for (const line of lines.slice(1)) extent &&= await log.append([line]);
        return extent;
      },
    })),
    "concurrent batches stay whole, in each handle's order, where they say",
  ],
  [
    "normalises text",
    withLog((log) => ({
      append: (lines, condition) =>
        log.append(
          lines.map((line) => line.replace("\ufeff", "")),
          condition,
        ),
    })),
    "lines come back exactly",
  ],
  [
    "ignores the limit",
    withLog((log) => ({ read: (from) => log.read(from) })),
    "another handle reads the lines in order, from any position",
  ],
  [
    "loses the base",
    withLog((log) => ({ drop: ({ id, position }) => log.drop({ id, position }) })),
    "a drop removes exactly the earlier lines, and keeps the base",
  ],
  [
    "keeps any log's checkpoint",
    withLog((log) => ({
      saveCheckpoint: async (saved) => log.saveCheckpoint({ ...saved, id: (await log.read(0)).id }),
    })),
    "the latest checkpoint is the furthest one of this log",
  ],
  [
    "never wakes a watcher",
    withLog(() => ({ watch: () => () => {} })),
    "a watcher hears of creation, appends and removal",
  ],
  [
    "gives everyone the lock",
    withLog(() => ({ tryLock: () => memoryStorage().open("own").tryLock() })),
    "one handle holds the lock, until it releases it or closes",
  ],
  [
    "gives a created log an id of its own",
    withLog((log) => ({ create: (base) => log.create({ ...base, id: "own" }) })),
    "a log that is created, if offered, has the given id, start and base",
  ],
  [
    "says that every creation won",
    withLog((log) => ({ create: (base) => log.create(base).then(() => true) })),
    "of handles that race to create a log, if offered, exactly one wins",
  ],
  [
    "takes a prefix for a pattern",
    () => {
      const storage = memoryStorage();
      const listByPrefix = async (prefix) =>
        (await storage.list()).filter((name) => name.startsWith(prefix.replace(/\*$/, "")));
      return { ...storage, listByPrefix };
    },
    "a listing by prefix, if offered, has just the names that start so",
  ],
  [
    "folds the case of names",
    () => {
      const storage = memoryStorage();
      return { ...storage, open: (name) => storage.open(name.toLowerCase()) };
    },
    "any names are separate logs",
  ],
];

const runCase = (create, wanted) =>
  storageConformance(create, { timeout: 200 })
    .find(({ name }) => name === wanted)
    .run();

test.each(brokenDrivers)("a driver that %s fails", async (_, create, failing) => {
  await expect(runCase(memoryStorage, failing)).resolves.toBeUndefined();
  await expect(runCase(create, failing)).rejects.toThrow(/expected|in vain|did not|more lines/);
});

test("a driver may lose saved checkpoints", async () => {
  const forgetful = withLog(() => ({ saveCheckpoint: async () => {} }));
  for (const { run } of storageConformance(forgetful)) await expect(run()).resolves.toBeUndefined();
});
