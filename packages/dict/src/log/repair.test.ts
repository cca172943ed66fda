import { memoryStorage } from "@daybook/storage";
import { expect, it } from "vitest";
import { openTestDict, readLines } from "../../../../test/support/dicts.mjs";
import { startSyncServer } from "../../../../test/support/sync.mjs";
import { repairDict, verifyDict } from "./repair.js";

/** A copy of a log in which the first line that holds `text` is garbled. */
async function damagedCopy(storage, text) {
  const lines = await readLines(storage);
  const position = lines.findIndex((line) => line.includes(text));
  const copy = memoryStorage();
  await copy.open("test").append(lines.with(position, lines[position].slice(0, 9)));
  return copy;
}

it("leaves out a damaged line, keeps the history around it, and saves the old log", async () => {
  const storage = memoryStorage();
  await (await openTestDict({ storage, initial: { a: 1, b: 2, c: 3 } })).close();
  const damaged = await damagedCopy(storage, '["b"]');
  const before = await readLines(damaged);
  await expect(openTestDict({ storage: damaged })).rejects.toThrow(/line 3 .*daybook dict repair/);
  const { entries, damage, backup } = await repairDict(damaged, "test");
  expect([entries, damage.map(({ place }) => place)]).toEqual([2, ["line 3"]]);
  expect((await readLines(damaged, backup)).slice(1)).toEqual(before);
  const dict = await openTestDict({ storage: damaged });
  expect([dict.get([]), (await dict.history()).length]).toEqual([{ a: 1, c: 3 }, 2]);
  expect((await verifyDict(damaged, "test")).damage).toEqual([]);
});

it("leaves alone a log in a newer format", async () => {
  const storage = memoryStorage();
  await storage.open("test").append(['{"format":"daybook-dict","version":3}', "new"]);
  await expect(openTestDict({ storage })).rejects.toThrow(/needs a newer Daybook/);
  await expect(repairDict(storage, "test")).rejects.toThrow(/needs a newer Daybook/);
  expect((await readLines(storage)).length).toBe(2);
});

it.each([
  ["the line that made it one", '"restart"'],
  ["a confirmed entry", '["a"]'],
  ["what the server sent", '["b"]'],
  ["a pending entry", '["lost"]'],
])("brings a synced copy back in step after damage to %s", async (_name, text) => {
  const host = await startSyncServer();
  const storage = memoryStorage();
  const dict = await host.open({ storage, initial: { a: 1, count: 0 } });
  dict.increment("count");
  await dict.sync();
  await (await host.open({ initial: { b: 2 } })).sync();
  await dict.sync();
  dict.device.isOnline = false;
  dict.set("lost", 3);
  dict.set("pending", 4);
  await dict.close();

  const damaged = await damagedCopy(storage, text);
  await repairDict(damaged, "test");
  const repaired = await host.open({ storage: damaged });
  await repaired.sync();
  const fresh = await host.open();
  await fresh.sync();
  const expected = { a: 1, b: 2, count: 1, pending: 4 };
  expect(repaired.get([])).toEqual(text === '["lost"]' ? expected : { ...expected, lost: 3 });
  expect(fresh.get([])).toEqual(repaired.get([]));
});
