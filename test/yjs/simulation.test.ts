// Tabs on several devices type, delete, go offline, reload and compact, in a seeded order.
import { memoryStorage } from "@daybook/storage";
import { expect, it } from "vitest";
import * as Y from "yjs";
import { seededRandom } from "../support/random.mjs";
import { startSyncServer } from "../support/sync.mjs";
import { syncAll } from "../sync/devices.mjs";
import { isCompacted, notePath, openNote, storedText, troubles } from "./notes.mjs";
import { sizeRatio, typist } from "./typing.mjs";

const seeds = Array.from({ length: process.env.DAYBOOK_LONG ? 300 : 5 }, (_, index) => index + 1);

it.each(seeds)("ends with every edit, once, on every device: seed %i", async (seed) => {
  const random = seededRandom(seed);
  const host = await startSyncServer({ limits: { requestsPerSecond: 100_000 } });
  /** Gets each edit straight from where it was made. */
  const expected = new Y.Doc();
  const opened = [];

  async function openTab(storage, isOnline) {
    const dict = await host.open({ storage, isOnline, history: random.chance(0.5) });
    const ydoc = new Y.Doc();
    ydoc.clientID = random.below(2 ** 32);
    ydoc.on("update", (update, origin) => origin === null && Y.applyUpdate(expected, update));
    const note = openNote(dict, notePath, ydoc);
    opened.push(dict);
    return { storage, dict, note, press: typist(note.text, random, { jumps: 0.2 }) };
  }

  const storages = [memoryStorage(), memoryStorage(), memoryStorage()];
  const tabs = [];
  for (const storage of [...storages, storages[0]]) tabs.push(await openTab(storage, true));
  const type = ({ press }) => Array.from({ length: 1 + random.below(60) }, press);
  const actions = [
    type,
    type,
    type,
    () => tabs.forEach(type),
    ({ note: { text } }) => text.insert(random.below(text.length + 1), "pasted ".repeat(100)),
    ({ note: { text } }) => text.delete(0, random.below(text.length >> 1)),
    ({ dict }) => (dict.device.isOnline = random.chance(0.6)),
    ({ dict }) => dict.flush(),
    ({ dict }) => dict.compact(),
    ({ dict }) => dict.device.isOnline && dict.sync(),
    () => Promise.all(tabs.map(({ dict }) => dict.device.isOnline && dict.sync())),
    async (tab) => {
      await tab.dict.close();
      Object.assign(tab, await openTab(tab.storage, tab.dict.device.isOnline));
    },
  ];
  for (let step = 0; step < 60; step++) await random.pick(actions)(random.pick(tabs));

  const dicts = tabs.map(({ dict }) => dict);
  await syncAll(...dicts);
  tabs[0].press();
  await syncAll(...dicts);
  const fresh = await host.open();
  await fresh.sync();

  expect(troubles(...opened)).toEqual([]);
  expect(isCompacted(fresh)).toBe(true);
  expect([storedText(fresh), ...tabs.map(({ note }) => note.read())]).toEqual(
    Array(5).fill(expected.getText().toString()),
  );
  expect(sizeRatio(Y, fresh.get([]), expected)).toBeLessThan(3);
});
