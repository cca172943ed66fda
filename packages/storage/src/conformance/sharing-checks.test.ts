import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { memoryStorage } from "../memory-storage.js";
import { storageConformance } from "./suite.js";

/** As on files: a watcher may be called twice, and a read of new lines waits for a sync. */
function storageWithSlowReads() {
  const storage = memoryStorage();
  const open = (name) => {
    const log = storage.open(name);
    let reads = 0;
    async function read(from, limit) {
      const isSlow = ++reads % 2 === 0;
      const page = await log.read(from, limit);
      if (isSlow && page.end === 2) await setTimeout(0).then(() => removed);
      return page;
    }
    return { ...log, read, watch: (listener) => log.watch(() => (listener(), listener())) };
  };
  let onRemoved;
  const removed = new Promise((resolve) => (onRemoved = resolve));
  async function remove(name) {
    await storage.remove(name);
    await setTimeout(5);
    onRemoved();
    await setTimeout(5);
  }
  return { ...storage, open, remove };
}

test("the check of watchers passes a driver whose reads end out of order", async () => {
  const cases = storageConformance(storageWithSlowReads);
  const { run } = cases.find(({ name }) => name.startsWith("a watcher hears of creation"));
  await expect(run()).resolves.toBeUndefined();
});
