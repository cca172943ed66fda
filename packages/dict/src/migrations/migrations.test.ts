// One storage, and no server.
import { memoryStorage } from "@daybook/storage";
import { describe, expect, it, vi } from "vitest";
import { z } from "zod";
import { collect, openTestDict, readLines } from "../../../../test/support/dicts.mjs";
import { first, second, third } from "../../../../test/support/reports-app.mjs";

async function storageOfFirst() {
  const storage = memoryStorage();
  const dict = await openTestDict({ storage, ...first });
  dict.push("reports", { id: "a", title: "Roof", tags: ["wet"] });
  await dict.close();
  return storage;
}

describe("a migration", () => {
  it("runs once, and is kept with its version", async () => {
    const storage = await storageOfFirst();
    const migrations = { 2: vi.fn(second.migrations[2]) };
    await (await openTestDict({ storage, ...second, migrations })).compact();
    const dict = await openTestDict({ storage, ...second, migrations });
    expect(dict.get("reports")).toEqual({ a: { id: "a", title: "Roof", tags: ["wet"] } });
    expect(migrations[2]).toHaveBeenCalledOnce();
  });

  it("takes effect once when two tabs open together", async () => {
    const storage = await storageOfFirst();
    const tabs = await Promise.all([1, 2].map(() => openTestDict({ storage, ...third })));
    const names = (await tabs[1].history()).flatMap(({ operations }) => operations[0].op);
    expect(names.filter((name) => name === "migrate")).toHaveLength(1);
    expect(tabs[0].get(["reports", "a"])).toEqual({ id: "a", name: "Roof", tags: ["wet"] });
  });

  it("does not run on a new dict", async () => {
    const migrations = { 2: vi.fn() };
    const dict = await openTestDict({ ...second, migrations });
    expect([dict.get([]), migrations[2].mock.calls]).toEqual([second.initial, []]);
  });

  it("leaves the past in its old shape, and cannot be undone", async () => {
    const dict = await openTestDict({ storage: await storageOfFirst(), ...second });
    expect((await dict.at(3)).reports).toHaveLength(1);
    expect(dict.canUndo).toBe(false);
  });

  it.each([
    ["throws", () => JSON.parse("{"), /migrate dict "test" to version 2: .*JSON/],
    ["is asynchronous", async (state) => state, /cannot be asynchronous/],
    ["returns an array", (state) => state.reports, /as a plain object/],
    ["returns a record", (state) => Object.assign(state.reports[0], { seen: true }), /a part of/],
    ["returns a new part", (state) => (state.reports[0].colours ??= {}), /a part of the state/],
    ["returns what cannot be stored", () => ({ run() {} }), /\["run"\]/],
    ["is missing", undefined, /has no key 2/],
  ])("changes nothing if it %s", async (_name, migration, message) => {
    const storage = await storageOfFirst();
    const before = await readLines(storage);
    const migrations = migration ? { 2: migration } : {};
    await expect(openTestDict({ storage, ...second, migrations })).rejects.toThrow(message);
    expect(await readLines(storage)).toEqual(before);
  });

  it.each([
    ["assigns in an expression", (state) => (state.extra = {})],
    ["returns a number", (state) => Object.keys(Object.assign(state, { extra: {} })).length],
  ])("changes the state in place if it %s", async (_name, migration) => {
    const options = { storage: await storageOfFirst(), version: 2, migrations: { 2: migration } };
    expect(Object.keys((await openTestDict(options)).get([]))).toEqual([
      ...Object.keys(first.initial),
      "extra",
    ]);
  });

  it("is judged by the schema with the new defaults, and the old state is not", async () => {
    const storage = await storageOfFirst();
    const shape = { reports: z.record(z.string(), z.object({ title: z.string() })) };
    const wrong = z.object({ ...shape, visits: z.string() });
    await expect(openTestDict({ storage, ...second, schema: wrong })).rejects.toThrow(/"visits"/);
    const initial = { ...second.initial, theme: "dark" };
    const schema = z.object({ ...shape, theme: z.string() });
    expect((await openTestDict({ storage, ...second, initial, schema })).get("theme")).toBe("dark");
  });

  it("shows in a read-only dict, which stores nothing", async () => {
    const storage = await storageOfFirst();
    const before = await readLines(storage);
    const reader = await openTestDict({ storage, ...second, readOnly: true });
    expect(await readLines(storage)).toEqual(before);
    (await openTestDict({ storage, ...first })).set(["reports", 0, "title"], "Gutter");
    await expect.poll(() => reader.get(["reports", "a", "title"])).toBe("Gutter");
  });

  it.each([
    [{ version: 0 }, /version must be/],
    [{ version: "2" }, /version must be/],
    [{ migrations: { 2: () => {} } }, /key "2", and version is 1/],
    [{ version: 2, migrations: { 1: () => {} } }, /key "1"/],
    [{ version: 2, migrations: [() => {}] }, /must be an object/],
    [{ version: 2, migrations: { 2: {} } }, /must be a function/],
  ])("refuses the options %j", async (options, message) => {
    await expect(openTestDict(options)).rejects.toThrow(message);
  });
});

describe("an older tab", () => {
  async function openBoth(newer = second) {
    const storage = await storageOfFirst();
    const old = await openTestDict({ storage, ...first });
    const errors = collect(old, "error");
    const current = await openTestDict({ storage, ...newer });
    await expect.poll(() => errors).toMatchObject([{ name: "SyncError", code: "outdated" }]);
    return { storage, old, current, errors };
  }

  it("keeps its state, and its writes reach the newer tab", async () => {
    const { old, current, errors } = await openBoth(third);
    current.set(["reports", "a", "name"], "Renamed");
    current.increment("visits");
    old.push("reports", { id: "b", title: "Door", tags: [] });
    old.push(["reports", 0, "tags"], "urgent");
    old.increment("visits");
    await expect
      .poll(() => current.get([]))
      .toEqual({
        visits: 2,
        reports: {
          a: { id: "a", name: "Renamed", tags: ["wet", "urgent"] },
          b: { id: "b", name: "Door", tags: [] },
        },
      });
    await expect.poll(() => old.status).toMatchObject({ state: "error", pending: 0 });
    expect(old.get("reports").map(({ title }) => title)).toEqual(["Roof", "Door"]);
    expect([errors.length, current.conflicts]).toEqual([1, []]);
  });

  it("does nothing to undo a write that has been carried over, and says so", async () => {
    const { old, current } = await openBoth();
    const conflicts = collect(old, "conflict");
    old.set(["reports", 0, "title"], "Gutter");
    await expect.poll(() => current.get(["reports", "a", "title"])).toBe("Gutter");
    await expect.poll(() => old.status.pending).toBe(0);
    expect([old.undo(), conflicts.length]).toEqual([false, 1]);
  });

  it("holds its writes through compactions and reloads, until a newer app opens", async () => {
    const { storage, old, current } = await openBoth();
    await current.compact();
    await current.close();
    old.increment("visits", 5);
    await old.compact();
    await old.close();
    const again = await openTestDict({ storage, ...first });
    again.on("error", () => {});
    again.increment("visits", 5);
    await again.flush();
    expect([again.get("visits"), again.status.pending]).toEqual([10, 2]);
    expect((await openTestDict({ storage, ...second })).get("visits")).toBe(10);
  });

  it("edits an item without an id again and again", async () => {
    const storage = memoryStorage();
    const old = await openTestDict({ storage, initial: { steps: [{ count: 0 }, { count: 7 }] } });
    old.on("error", () => {});
    await old.flush();
    const migrations = { 2: ({ steps }) => ({ plan: { steps } }) };
    const current = await openTestDict({ storage, version: 2, migrations });
    for (const count of [1, 2, 3]) {
      old.set(["steps", 0, "count"], count);
      await expect.poll(() => current.get(["plan", "steps", 0, "count"])).toBe(count);
    }
  });
});
