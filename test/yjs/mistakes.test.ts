import { openDictIn } from "@daybook/dict";
import { bindYDoc } from "@daybook/dict/yjs";
import { memoryStorage } from "@daybook/storage";
import { describe, expect, it } from "vitest";
import * as Y from "yjs";
import { z } from "zod";
import { collect, openTestDict } from "../support/dicts.mjs";
import { notePath, openNote, storedText, ydocWith } from "./notes.mjs";

const messages = (errors) => errors.map(({ message }) => message);

describe("binding", () => {
  it.each([
    ["text", "Dear Ada"],
    ["null", null],
    ["a number", 0],
    ["bytes", Y.encodeStateAsUpdate(ydocWith("a"))],
    ["an array", []],
    ["a Map", new Map()],
    ["a Set", new Set()],
    ["a record", { title: "A" }],
    ["a record with a field of the same name", { updates: ["one"] }],
    ["a record with more fields", { updates: {}, title: "A" }],
  ])("refuses a path that holds %s, and changes nothing", async (_, value) => {
    const dict = await openTestDict();
    dict.set(notePath, value);
    const ydoc = ydocWith("mine");
    expect(() => bindYDoc(dict, notePath, ydoc)).toThrow(
      '["notes","a"]: this holds something other than a Yjs document.',
    );
    ydoc.getText().insert(0, "still ");
    expect(dict.get(notePath)).toEqual(value);
  });

  it.each([
    [[], /needs a key of its own/],
    [["title", "body"], /"title"\]: this is not a container/],
    [["list", 3], /past the array's end/],
    [["list", 0, "body"], /past the array's end/],
    [["list", "body"], /no such key or index/],
    [["notes", undefined], /notes/],
    [["missing", undefined], /missing/],
  ])("refuses the path %j", async (path, message) => {
    const dict = await openTestDict({ initial: { title: "A", list: [], notes: {} } });
    expect(() => bindYDoc(dict, path, new Y.Doc())).toThrow(message);
  });

  it("names a wrong argument", async () => {
    const dict = await openTestDict();
    const opening = openDictIn(memoryStorage(), "test", {});
    const ydoc = new Y.Doc();
    for (const wrong of [opening, undefined, ydoc])
      expect(() => bindYDoc(wrong, "note", ydoc)).toThrow("bindYDoc takes a dict.");
    await (await opening).close();
    expect(() => bindYDoc(dict, "note", ydoc.getText())).toThrow("bindYDoc takes a Y.Doc.");
    ydoc.destroy();
    expect(() => bindYDoc(dict, "note", ydoc)).toThrow("destroyed");
  });

  it("throws if the schema refuses what the document held", async () => {
    const dict = await openTestDict({ schema: z.object({ note: z.string().optional() }) });
    expect(() => bindYDoc(dict, "note", ydocWith("a"))).toThrow(/note/);
    expect(dict.get([])).toEqual({});
  });
});

describe("a damaged update", () => {
  async function damage(change) {
    const dict = await openTestDict();
    const note = openNote(dict, notePath, ydocWith("Verdict: NOT safe"));
    const errors = collect(dict, "error");
    const [[key, value]] = Object.entries(dict.get([...notePath, "updates"]));
    const path = [...notePath, "updates", key];
    dict.set(path, change(value));
    return { dict, note, errors, path, key, value };
  }

  it.each([
    ["cut short", (value) => value.slice(0, -4)],
    ["empty", () => ""],
    ["no base64", () => "%%%"],
    ["no text", () => ({ bytes: 5 })],
    ["still one that Yjs takes", (value) => btoa(atob(value).replace("NOT", "NOW"))],
  ])("that is %s is named, and reaches no document", async (_, change) => {
    const { dict, key } = await damage(change);
    const ydoc = new Y.Doc();
    expect(() => bindYDoc(dict, notePath, ydoc)).toThrow(key);
    expect(() => bindYDoc(dict, notePath, ydoc)).toThrow("is damaged");
    expect(ydoc.getText().toString()).toBe("");
  });

  it("is reported once, while edits are still stored", async () => {
    const { dict, note, errors, path, value } = await damage(() => "AAAA");
    note.type("!".repeat(100));
    expect(messages(errors)).toEqual([expect.stringContaining("is damaged")]);
    expect(dict.get(path)).toBe("AAAA");
    dict.set(path, value);
    expect(storedText(dict)).toBe("Verdict: NOT safe" + "!".repeat(100));
  });

  it("can be deleted, and made good from a document that has the content", async () => {
    const { dict, note, path } = await damage(() => "AAAA");
    note.type("!");
    note.stop();
    dict.delete(path);
    openNote(dict, notePath, note.ydoc);
    expect(storedText(dict)).toBe("Verdict: NOT safe!");
  });
});

describe("a dict that takes no writes", () => {
  it("is refused if it is closed, and reports an edit after it closes", async () => {
    const storage = memoryStorage();
    const dict = await openTestDict({ storage });
    const errors = collect(dict, "error");
    const note = openNote(dict);
    note.type("early");
    await dict.close();
    note.type(" late");
    expect(messages(errors)).toEqual(['Dict "test" is closed.']);
    expect(() => openNote(dict)).toThrow('Dict "test" is closed.');

    const reopened = await openTestDict({ storage });
    expect(storedText(reopened)).toBe("early");
    openNote(reopened, notePath, note.ydoc);
    expect(storedText(reopened)).toBe("early late");
  });

  it("is followed if it is read-only, and reports an edit", async () => {
    const storage = memoryStorage();
    const writer = openNote(await openTestDict({ storage }));
    const dict = await openTestDict({ storage, readOnly: true });
    const errors = collect(dict, "error");
    expect(() => openNote(dict, notePath, ydocWith("a"))).toThrow('Dict "test" is read-only.');
    const reader = openNote(dict);
    writer.type("x".repeat(200));
    await expect.poll(reader.read).toBe("x".repeat(200));
    expect(errors).toEqual([]);
    reader.type("no");
    expect(messages(errors)).toEqual(['Dict "test" is read-only.']);
  });
});

describe("a bound document", () => {
  it.each([
    ["deleted", (dict) => dict.delete(["cards", 0, "body"])],
    ["emptied", (dict) => dict.set(["cards", 0, "body"], {})],
    ["overwritten", (dict) => dict.set(["cards", 0, "body"], "text")],
    ["removed with its item", (dict) => dict.delete(["cards", 0])],
  ])("that is %s takes no edits until that is undone", async (_, remove) => {
    const dict = await openTestDict({ initial: { cards: [{ id: 1 }, { id: 2 }] } });
    const errors = collect(dict, "error");
    const path = ["cards", 0, "body"];
    const note = openNote(dict, path);
    note.type("one");
    remove(dict);
    const state = dict.get([]);
    note.type(" two");
    expect(dict.get([])).toEqual(state);
    expect(messages(errors)).toEqual([
      expect.stringMatching(/^\["cards",0,"body"\]: .*Yjs document/),
    ]);
    dict.undo();
    expect(storedText(dict, path)).toBe("one two");
  });

  it("is not mixed with another that takes its place", async () => {
    const dict = await openTestDict();
    const errors = collect(dict, "error");
    const old = openNote(dict);
    old.type("old");
    dict.delete(notePath);
    openNote(dict).type("new");
    old.type("er");
    expect([old.read(), storedText(dict)]).toEqual(["older", "new"]);
    expect(messages(errors)).toEqual([expect.stringContaining("removed or replaced")]);
  });
});
