import { memoryStorage } from "@daybook/storage";
import { describe, expect, it } from "vitest";
import { startSyncServer } from "../support/sync.mjs";
import { syncAll } from "../sync/devices.mjs";
import { openNote, storedText, troubles } from "./notes.mjs";

const sorted = (text) => [...text].sort().join("");
const run = (letter) => letter.repeat(150);
const oldPath = ["cards", 1, "body"];

describe.each([
  ["leaves the document in place", (state) => ({ ...state, theme: "dark" }), oldPath],
  ["renames its list", ({ cards }) => ({ notes: cards }), ["notes", 1, "body"]],
  [
    "moves it to a record",
    ({ cards }) => ({ texts: Object.fromEntries(cards.map(({ id, body = {} }) => [id, body])) }),
    ["texts", "b"],
  ],
])("a migration that %s", (_, migration, newPath) => {
  const upgraded = { version: 2, migrations: { 2: migration } };

  async function start() {
    const host = await startSyncServer();
    const storages = [memoryStorage(), memoryStorage()];
    const dicts = await Promise.all(storages.map((storage) => host.open({ storage })));
    dicts[0].set("cards", [{ id: "a" }, { id: "b" }]);
    openNote(dicts[0], oldPath).type(run("a"));
    await syncAll(...dicts);
    async function upgrade(index, options) {
      await dicts[index].close();
      return host.open({ storage: storages[index], ...upgraded, ...options });
    }
    return { host, storages, dicts, upgrade };
  }

  function expectEverything(...dicts) {
    expect(troubles(...dicts)).toEqual([]);
    for (const dict of dicts)
      expect(sorted(storedText(dict, newPath))).toBe([..."abc"].map(run).join(""));
  }

  it("carries over what an old app typed and compacted offline", async () => {
    const { dicts, upgrade } = await start();
    dicts[1].device.isOnline = false;
    openNote(dicts[1], oldPath).type(run("b"));
    const early = await upgrade(0);
    openNote(early, newPath).type(run("c"));
    await early.sync();
    const late = await upgrade(1);
    await syncAll(late, early);
    expectEverything(early, late);
  });

  it("keeps what was typed after an offline upgrade, and goes on", async () => {
    const { dicts, upgrade } = await start();
    const early = await upgrade(0, { isOnline: false });
    const note = openNote(early, newPath);
    note.type(run("b").slice(1));
    openNote(dicts[1], oldPath).type(run("c"));
    await dicts[1].sync();
    await syncAll(early);
    note.type("b");
    const late = await upgrade(1);
    await syncAll(early, late);
    expectEverything(early, late);
    expect(note.read()).toBe(storedText(late, newPath));
  });

  it("takes in an old tab's typing beside a new one", async () => {
    const { host, storages, dicts } = await start();
    const old = openNote(dicts[0], oldPath);
    const tab = await host.open({ storage: storages[0], ...upgraded });
    await tab.sync();
    const note = openNote(tab, newPath);
    for (let round = 0; round < 3; round++) {
      old.type("b".repeat(50));
      note.type("c".repeat(50));
      await dicts[0].flush();
      await tab.sync();
    }
    await expect.poll(() => note.read().length).toBe(450);
    await tab.sync();
    expectEverything(tab);
  });
});
