import { memoryStorage } from "@daybook/storage";
import { describe, expect, it } from "vitest";
import * as Y from "yjs";
import { openTestDict } from "../support/dicts.mjs";
import { startSyncServer } from "../support/sync.mjs";
import { compactServer, syncAll, twoDevices } from "../sync/devices.mjs";
import { isCompacted, notePath, openNote, storedText, troubles } from "./notes.mjs";
import { sizeRatio } from "./typing.mjs";

const sorted = (text) => [...text].sort().join("");
const run = (letter) => letter.repeat(150);

describe("devices", () => {
  it("both start the same document offline", async () => {
    const { one, other } = await twoDevices({});
    one.device.isOnline = other.device.isOnline = false;
    const notes = [openNote(one), openNote(other)];
    notes[0].type("ab");
    notes[1].type("cd");
    await syncAll(one, other);
    expect(notes[0].read()).toMatch(/^(abcd|cdab)$/);
    expect([notes[1].read(), troubles(one, other)]).toEqual([notes[0].read(), []]);
  });

  it("all compact the same updates offline, and end with one copy", async () => {
    const host = await startSyncServer();
    const dicts = await Promise.all([1, 2, 3, 4].map(() => host.open()));
    const notes = dicts.map((dict) => openNote(dict));
    notes[0].text.insert(0, "-".repeat(3000));
    await syncAll(...dicts);
    for (const [index, note] of notes.entries()) {
      dicts[index].device.isOnline = false;
      note.type(String(index).repeat(200));
      expect(isCompacted(dicts[index])).toBe(true);
    }
    await syncAll(...dicts);
    await syncAll(...dicts);

    const expected = "-".repeat(3000) + [0, 1, 2, 3].map((n) => `${n}`.repeat(200)).join("");
    expect(dicts.map((dict) => sorted(storedText(dict)))).toEqual(Array(4).fill(expected));
    expect(sizeRatio(Y, dicts[0].get([]), notes[0].ydoc)).toBeLessThan(3);
    expect(troubles(...dicts)).toEqual([]);
  });

  it("leave one copy when they answer crossed compactions at the same moment", async () => {
    const host = await startSyncServer();
    const dicts = await Promise.all([1, 2, 3].map(() => host.open({ live: true })));
    const notes = dicts.map((dict) => openNote(dict));
    notes[0].text.insert(0, "-".repeat(3000));
    await syncAll(...dicts);
    for (const note of notes) note.type("x".repeat(200));
    for (let round = 0; round < 5; round++) await Promise.all(dicts.map((dict) => dict.sync()));
    expect(storedText(dicts[0])).toHaveLength(3600);
    expect(sizeRatio(Y, dicts[0].get([]), notes[0].ydoc)).toBeLessThan(3);
    expect(troubles(...dicts)).toEqual([]);
  });

  it.each([
    ["has text", "shared"],
    ["has yet to be written", ""],
  ])("do not bring back a deleted record whose document %s", async (_, start) => {
    const { one, other } = await twoDevices({ cards: { a: { title: "A" } } });
    const path = ["cards", "a", "body"];
    openNote(one, path).type(start);
    await syncAll(one, other);
    other.device.isOnline = false;
    const note = openNote(other, path);
    note.type("!?");
    one.delete(["cards", "a"]);
    await one.sync();
    await syncAll(one, other);
    expect([one.get("cards"), other.get("cards"), other.conflicts.length]).toEqual([{}, {}, 2]);

    note.stop();
    openNote(other, "rescued", note.ydoc);
    await syncAll(one, other);
    expect(storedText(one, "rescued")).toBe(`${start}!?`);
  });

  it("catch up from a server that has dropped its history", async () => {
    const { host, one, other } = await twoDevices({});
    const notes = [openNote(one), openNote(other)];
    notes[0].type(run("a"));
    await syncAll(one, other);
    other.device.isOnline = false;
    notes[1].type(run("b"));
    notes[0].type(run("c"));
    await one.sync();
    await compactServer(host);
    await syncAll(other, one);
    expect(notes.map(({ read }) => sorted(read()))).toEqual(
      Array(2).fill([..."abc"].map(run).join("")),
    );
    expect(troubles(one, other)).toEqual([]);
  });

  it("keep a document that was written before sync was turned on", async () => {
    const { host, one } = await twoDevices({});
    openNote(one).type(run("a"));
    const storage = memoryStorage();
    const local = await openTestDict({ storage });
    openNote(local).type(run("b"));
    await local.close();
    const other = await host.open({ storage });
    await syncAll(one, other);
    expect([sorted(storedText(one)), troubles(one, other)]).toEqual([run("a") + run("b"), []]);
  });
});

describe("a server's rules", () => {
  it("keep a reader's edits from everyone, and never make a reader compact", async () => {
    const host = await startSyncServer({
      authorize: ({ headers }) => headers.get("authorization"),
      rules: { validate: ({ user }) => user === "ada" || "only Ada writes" },
    });
    const [ada, bob] = [await host.open({ token: "ada" }), await host.open({ token: "bob" })];
    const [hers, his] = [openNote(ada), openNote(bob)];
    hers.type(run("a"));
    await syncAll(ada, bob);
    expect([his.read(), troubles(bob)]).toEqual([run("a"), []]);

    his.type("b");
    await syncAll(bob, ada);
    hers.type("c");
    await syncAll(ada, bob);
    expect(bob.rejected.map(({ reason }) => reason)).toEqual(["only Ada writes"]);
    expect([hers.read(), storedText(bob)]).toEqual(Array(2).fill(run("a") + "c"));
    expect(sorted(his.read())).toBe(run("a") + "bc");
  });

  it("stop the edits that build on a rejected one, until the document is bound again", async () => {
    let isLocked = false;
    const validate = () => !isLocked || ((isLocked = false), "locked");
    const { one, other } = await twoDevices({}, { rules: { validate } });
    const note = openNote(one);
    note.type("a");
    await syncAll(one, other);
    isLocked = true;
    note.type("b" + run("c"));
    await syncAll(one, other);
    expect(storedText(other)).toBe("a");
    expect(troubles(one)).toContainEqual(expect.stringContaining("Bind that Y.Doc again"));

    note.stop();
    openNote(one, notePath, note.ydoc);
    await syncAll(one, other);
    expect(storedText(other)).toBe("ab" + run("c"));
  });

  it("lose no text by refusing compactions", async () => {
    const validate = ({ operations }) => operations.every(({ op }) => op !== "delete");
    const { one, other } = await twoDevices({}, { rules: { validate } });
    const note = openNote(one);
    for (let round = 0; round < 10; round++) {
      note.type(run("a"));
      await syncAll(one, other);
    }
    // Each attempt waits for twice the updates of the one before.
    expect(one.rejected.length).toBeGreaterThan(0);
    expect(one.rejected.length).toBeLessThan(30);
    expect(storedText(other)).toBe(run("a").repeat(10));
  });
});

describe("a restored server", () => {
  it.each([
    ["with their history", false],
    ["that have dropped their history", true],
  ])("gets the text back from devices %s", async (_, isDropped) => {
    const { host, one, other } = await twoDevices({ notes: {} });
    const notes = [openNote(one), openNote(other)];
    notes[0].type(run("a"));
    await syncAll(one, other);
    const backup = memoryStorage();
    const source = host.storage.open("test");
    const { lines } = await source.read(0);
    await backup.open("test").append(lines);
    await source.close();
    notes[0].type(run("b"));
    notes[1].type(run("c"));
    await syncAll(one, other);
    if (isDropped) for (const dict of [one, other]) await dict.compact();

    await host.replace({ storage: backup });
    const fresh = await host.open();
    await fresh.sync();
    openNote(fresh).type(run("d"));
    await fresh.sync();
    notes[1].type(run("e"));
    for (const dict of [one, other]) await dict.resync("merge");
    notes[0].type("f");
    await syncAll(one, other, fresh);
    const expected = [..."abcde"].map(run).join("") + "f";
    expect([storedText(fresh), ...notes.map(({ read }) => read())].map(sorted)).toEqual(
      Array(3).fill(expected),
    );
  });
});
