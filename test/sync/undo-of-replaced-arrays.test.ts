// Equal content gives an array's items equal ids, so the new array looks as if it had the removed one.
import { describe, expect, it } from "vitest";
import { collect, openTestDict } from "../support/dicts.mjs";
import { syncAll, twoDevices } from "./devices.mjs";

const before = { list: ["a", "b"], rows: [{ tags: ["a", "b"] }, { tags: [] }] };

describe.each([
  [
    "sets the array",
    (dict) => {
      dict.pop("list");
      dict.set("list", ["a", "b", "c"]);
    },
  ],
  [
    "deletes the array, and sets it",
    (dict) => {
      dict.pop("list");
      dict.delete("list");
      dict.set("list", ["a", "b", "c"]);
    },
  ],
  [
    "sets what holds the array",
    (dict) => {
      dict.delete(["rows", 0, "tags", 0]);
      dict.set(["rows", 0], { tags: ["a", "b"], isNew: true });
    },
  ],
  [
    "moves the array's record, and sets the array",
    (dict) => {
      dict.pop(["rows", 0, "tags"]);
      dict.move("rows", 0, 1);
      dict.set(["rows", 1, "tags"], ["a", "b", "c"]);
    },
  ],
])("a transaction that removes an item and then %s", (_name, write) => {
  it("is undone on one device", async () => {
    const dict = await openTestDict();
    dict.set([], before);
    const conflicts = collect(dict, "conflict");
    dict.transact(() => write(dict));
    expect([dict.undo(), dict.get([]), conflicts]).toEqual([true, before, []]);
  });

  it("is undone on every device, once it has synced", async () => {
    const { one, other } = await twoDevices(before);
    one.transact(() => write(one));
    await syncAll(one, other);
    expect(one.undo()).toBe(true);
    await syncAll(one, other);
    expect([other.get([]), one.conflicts, one.rejected]).toEqual([before, [], []]);
  });
});
