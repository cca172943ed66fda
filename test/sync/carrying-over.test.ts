// A write that crosses a migration does what was written, or is a conflict.
import { memoryStorage } from "@daybook/storage";
import { describe, expect, it, vi } from "vitest";
import { openTestDict } from "../support/dicts.mjs";
import { compactServer, syncAll, twoDevices } from "./devices.mjs";

const appWith = (migration) => ({ version: 2, migrations: { 2: migration } });
const addTheme = (state) => ({ ...state, theme: "light" });
const nothing = () => {};

/**
 * One device goes offline and writes: `old` before it upgrades, and `upgraded` after. The other
 * writes `earlier` in the old app. If it has `later`, it migrates first, and writes that.
 */
async function cross(state, migration, writes) {
  const { old = nothing, upgraded = nothing, earlier = nothing, later, isCompacted } = writes;
  const app = appWith(migration);
  const { host, storage, one, other } = await twoDevices(state);
  one.device.isOnline = false;
  old(one);
  await one.close();
  const offline = await host.open({ storage, ...app, isOnline: false });
  upgraded(offline);
  await offline.close();
  earlier(other);
  await other.sync();
  const witness = await host.open({ ...app, isOnline: !!later });
  if (later) {
    await witness.sync();
    later(witness);
    await witness.sync();
  }
  if (isCompacted) await compactServer(host);
  const device = await host.open({ storage, ...app });
  await syncAll(device, witness);
  expect(device.get([])).toEqual(witness.get([]));
  return { state: witness.get([]), conflicts: device.conflicts.length + device.rejected.length };
}

describe("a write whose path survives", () => {
  it("is a set still, even of the value that was there", async () => {
    const result = await cross({ mode: "a", user: { name: "a", age: 1 } }, addTheme, {
      old(dict) {
        dict.set("mode", "a");
        dict.set("user", { name: "b", age: 1 });
      },
      later(dict) {
        dict.set("mode", "z");
        dict.set(["user", "age"], 9);
      },
    });
    const state = { mode: "a", user: { name: "b", age: 1 }, theme: "light" };
    expect(result).toEqual({ state, conflicts: 0 });
  });

  it("is a conflict alone, among many on a large state", async () => {
    const list = Array.from({ length: 5000 }, (_, id) => ({ id, done: false }));
    const migration = vi.fn(addTheme);
    const { state, conflicts } = await cross({ list }, migration, {
      old: (dict) => list.slice(0, 1000).forEach(({ id }) => dict.set(["list", id, "done"], true)),
      later: (dict) => dict.delete(["list", 3]),
    });
    expect([state.list.filter(({ done }) => done).length, conflicts]).toEqual([999, 1]);
    expect(migration.mock.calls.length).toBeLessThan(100);
  });

  it("needs nothing else of a state that was empty", async () => {
    const result = await cross({}, addTheme, {
      old: (dict) => dict.set("mine", 1),
      earlier: (dict) => dict.set("theirs", 2),
      later: (dict) => dict.set("theme", "dark"),
    });
    expect(result).toEqual({ state: { mine: 1, theirs: 2, theme: "dark" }, conflicts: 0 });
  });
});

const task = (id, fields) => ({ id, title: id, votes: 0, tags: new Set(), ...fields });
const byId = (tasks) => Object.fromEntries(tasks.map((each) => [each.id, each]));

describe.each([
  ["renames an array", ({ tasks }) => ({ items: tasks }), (state) => state.items, ["items", 0]],
  [
    "copies the items into another array",
    ({ tasks }) => ({ board: { items: tasks.map((each) => ({ ...each, priority: 0 })) } }),
    (state) => state.board.items.map(({ priority, ...rest }) => (priority === 0 ? rest : null)),
    ["board", "items", 0],
  ],
  [
    "keys the items",
    ({ tasks }) => ({ tasks: byId(tasks) }),
    (state) => Object.values(state.tasks),
    ["tasks", "a"],
  ],
  [
    "puts the items in a Map",
    ({ tasks }) => ({ tasks: new Map(tasks.map((each) => [each.id, { ...each }])) }),
    (state) => [...state.tasks.values()],
    ["tasks", "a"],
  ],
])("a migration that %s", (_, migration, tasksOf, first) => {
  it.each([false, true])("keeps each write's meaning; compacted: %s", async (isCompacted) => {
    const { state, conflicts } = await cross({ tasks: [task("a"), task("b")] }, migration, {
      old(dict) {
        dict.increment(["tasks", 0, "votes"], 2);
        dict.splice(["tasks", 0, "title"], 1, 0, "!");
        dict.push(["tasks", 0, "tags"], "old");
        dict.update(["tasks", 0], (each) => void (each.notes ??= []).push("old"));
        dict.push("tasks", task("c"));
        dict.increment(["tasks", 2, "votes"]);
        dict.delete(["tasks", 1]);
      },
      later(dict) {
        dict.increment([...first, "votes"], 10);
        dict.push([...first, "tags"], "new");
        dict.set([...first, "notes"], ["new"]);
      },
      isCompacted,
    });
    const edited = { title: "a!", votes: 12, tags: new Set(["new", "old"]), notes: ["new", "old"] };
    expect([tasksOf(state), conflicts]).toEqual([[task("a", edited), task("c", { votes: 1 })], 0]);
  });

  it("takes a record to another array, and deletes one that another has edited", async () => {
    const withDone = (state) => ({ ...migration(state), finished: state.done });
    const before = { tasks: [task("a"), task("b")], done: [task("c")] };
    const { state, conflicts } = await cross(before, withDone, {
      old(dict) {
        dict.update([], ({ tasks, done }) => void done.push(tasks.pop()));
        dict.delete(["tasks", 0]);
      },
      later(dict) {
        dict.increment([...first, "votes"]);
        dict.increment(["finished", 0, "votes"]);
      },
    });
    const finished = [task("c", { votes: 1 }), task("b")];
    expect([tasksOf(state), state.finished, conflicts]).toEqual([[], finished, 0]);
  });

  it("does not bring back a record that another has deleted", async () => {
    const { state, conflicts } = await cross({ tasks: [task("a"), task("b")] }, migration, {
      old(dict) {
        dict.set(["tasks", 0, "title"], "Mine");
        dict.set(["tasks", 0, "notes"], []);
        dict.set(["tasks", 1, "title"], "Kept");
      },
      later: (dict) => dict.delete(first),
    });
    expect([tasksOf(state), conflicts]).toEqual([[task("b", { title: "Kept" })], 2]);
  });
});

it("removes two items, of which the migration has left one out", async () => {
  const result = await cross(
    { tasks: [task("a"), task("b")] },
    ({ tasks }) => void tasks.splice(1),
    {
      old: (dict) => dict.splice("tasks", 0, 2),
      later: nothing,
    },
  );
  expect(result).toEqual({ state: { tasks: [] }, conflicts: 0 });
});

describe("a migration that puts keyed records in an array", () => {
  const toList = ({ tasks }) => ({ tasks: Object.values(tasks) });

  it("adds, edits and removes them beside another's edit", async () => {
    const result = await cross({ tasks: byId([task("a"), task("b")]) }, toList, {
      old(dict) {
        dict.set(["tasks", "c"], task("c"));
        dict.increment(["tasks", "a", "votes"]);
        dict.delete(["tasks", "b"]);
      },
      later: (dict) => dict.increment(["tasks", 0, "votes"]),
    });
    expect(result).toEqual({
      state: { tasks: [task("a", { votes: 2 }), task("c")] },
      conflicts: 0,
    });
  });

  it("does not double a record that both have added", async () => {
    const result = await cross({ tasks: byId([task("a")]) }, toList, {
      old: (dict) => dict.set(["tasks", "c"], task("c", { title: "Mine" })),
      later: (dict) => dict.push("tasks", task("c")),
    });
    expect(result).toEqual({ state: { tasks: [task("a"), task("c")] }, conflicts: 1 });
  });
});

describe("a value that the migration derives", () => {
  const addTotal = (state) => ({ ...state, total: state.price * state.count });
  const onlyTotal = ({ price, count }) => ({ total: price * count });

  it("is set if nobody has changed it", async () => {
    const old = (dict) => dict.increment("count");
    const result = await cross({ price: 10, count: 2 }, addTotal, { old, later: nothing });
    expect(result).toEqual({ state: { price: 10, count: 3, total: 30 }, conflicts: 0 });
  });

  it.each([
    ["an increment", addTotal, 10, (dict) => dict.increment("count")],
    ["a set of the very value", addTotal, 10, (dict) => dict.set("count", 0)],
    ["an increment that it happens to equal", onlyTotal, 1, (dict) => dict.increment("count")],
    ["a set that it happens to equal", onlyTotal, 1, (dict) => dict.set("count", 5)],
  ])("is a conflict otherwise, after %s", async (_, migration, price, old) => {
    const later = (dict) => dict.set("total", 999);
    const { state, conflicts } = await cross({ price, count: 2 }, migration, { old, later });
    expect([state.total, conflicts]).toEqual([999, 1]);
  });

  it("is guarded where it keeps the name of what it is made from", async () => {
    const result = await cross({ price: 10 }, ({ price }) => ({ price: price * 100 }), {
      old: (dict) => dict.increment("price", 2),
      later: (dict) => dict.set("price", 500),
    });
    expect(result).toEqual({ state: { price: 500 }, conflicts: 1 });
  });

  it("goes with the write of its own record, among many on a large state", async () => {
    const tasks = Array.from({ length: 3000 }, (_, id) => ({ id, title: "t" }));
    const addSlugs = vi.fn((state) => {
      for (const each of state.tasks) each.slug = each.title.toLowerCase();
    });
    const { state, conflicts } = await cross({ tasks }, addSlugs, {
      old: (dict) =>
        tasks.slice(0, 500).forEach(({ id }) => dict.set(["tasks", id, "title"], "T2")),
      later: (dict) => dict.set(["tasks", 7, "slug"], "theirs"),
    });
    const edited = state.tasks.filter(({ title, slug }) => title === "T2" && slug === "t2");
    expect([edited.length, state.tasks[7].title, conflicts]).toEqual([499, "t", 1]);
    expect(addSlugs.mock.calls.length).toBeLessThan(150);
  });

  it("does not make a set of a whole record into a merge", async () => {
    const addPriority = (state) => void (state.user.priority = 0);
    const result = await cross({ user: { name: "a", age: 1 } }, addPriority, {
      old: (dict) => dict.set("user", { name: "b", age: 1 }),
      later: (dict) => dict.set(["user", "age"], 9),
    });
    expect(result).toEqual({ state: { user: { name: "a", age: 9, priority: 0 } }, conflicts: 1 });
  });

  it.each([1, 2, 3])("is told from a clock that moves on once in %i runs", async (pace) => {
    let runs = 0;
    function stamp({ deadline }) {
      const now = Math.floor(runs++ / pace);
      return { due: deadline ? deadline * 1000 : now, seen: now };
    }
    const old = (dict) => dict.set("deadline", 5);
    const { state, conflicts } = await cross({ deadline: 1 }, stamp, { old, later: nothing });
    expect([state.due, conflicts]).toEqual([5000, 0]);
  });

  it("that is random loses no write unseen", async () => {
    const addIds = ({ tasks }) => ({
      tasks: tasks.map((each) => ({ ...each, id: Math.random() })),
    });
    const { state, conflicts } = await cross({ tasks: [{ title: "a" }] }, addIds, {
      old: (dict) => dict.set(["tasks", 0, "title"], "b"),
      later: nothing,
    });
    expect([state.tasks.map(({ title }) => title), conflicts]).toEqual([["a"], 1]);
  });
});

describe.each(["old", "upgraded"])("an item that the %s app edits offline", (when) => {
  const migrators = [
    ["this device", undefined],
    ["the other", nothing],
  ];
  const copyItems = ({ list }) => ({ list: list.map((each) => ({ ...each })) });

  it.each(migrators)("is the one meant among equals, when %s migrates", async (_, later) => {
    const { state, conflicts } = await cross({ list: Array(5).fill(false) }, addTheme, {
      [when]: (dict) => dict.set(["list", 3], true),
      earlier: (dict) => dict.set(["list", 0], true),
      later,
    });
    expect([state.list, conflicts]).toEqual([[true, false, false, true, false], 0]);
  });

  it.each(migrators)("is the one that is deleted, when %s migrates", async (_, later) => {
    const list = [{ reps: 10 }, { reps: 10 }];
    const { state, conflicts } = await cross({ list }, addTheme, {
      [when]: (dict) => dict.delete(["list", 0]),
      earlier: (dict) => dict.set(["list", 0, "note"], "On the first"),
      later,
    });
    expect([state.list, conflicts]).toEqual([[{ reps: 10 }], 0]);
  });

  it.each([
    ["the migration keeps the items", addTheme],
    ["the migration copies the items", copyItems],
  ])("is a conflict among equals, when a snapshot hides that %s", async (_, migration) => {
    const { state, conflicts } = await cross({ list: [{}, {}, {}] }, migration, {
      [when]: (dict) => dict.set(["list", 1, "mine"], true),
      earlier: (dict) => dict.set(["list", 0, "theirs"], true),
      later: nothing,
      isCompacted: true,
    });
    expect([state.list, conflicts]).toEqual([[{ theirs: true }, {}, {}], 1]);
  });

  it.each([
    ["a snapshot hides the migration", addTheme, true],
    ["the migration copies the items", copyItems, false],
  ])("is found in an array that nobody has changed, when %s", async (_, migration, isCompacted) => {
    const { state, conflicts } = await cross({ list: [{ n: 1 }, { n: 2 }] }, migration, {
      [when](dict) {
        dict.increment(["list", 1, "n"]);
        dict.increment(["list", 1, "n"]);
      },
      later: nothing,
      isCompacted,
    });
    expect([state.list, conflicts]).toEqual([[{ n: 1 }, { n: 4 }], 0]);
  });

  it("is not inserted by index where a snapshot hides which item it follows", async () => {
    const { state, conflicts } = await cross({ list: ["a", "b", "c"] }, addTheme, {
      [when]: (dict) => dict.splice("list", 2, 0, "mine"),
      earlier: (dict) => dict.splice("list", 0, 0, "theirs"),
      later: nothing,
      isCompacted: true,
    });
    expect([state.list, conflicts]).toEqual([["theirs", "a", "b", "c"], 1]);
  });

  it.each(["id", "_id", "uuid"].flatMap((field) => migrators.map((each) => [field, ...each])))(
    "is known by its %s, when %s migrates",
    async (field, _, later) => {
      const item = (name, rest) => ({ [field]: name, ...rest });
      const { state, conflicts } = await cross({ list: [item("a"), item("b")] }, copyItems, {
        [when](dict) {
          dict.set(["list", 1, "mine"], true);
          dict.move("list", 1, 0);
        },
        earlier: (dict) => dict.set(["list", 1, "theirs"], true),
        later,
        isCompacted: true,
      });
      const list = [item("b", { mine: true, theirs: true }), item("a")];
      expect([state.list, conflicts]).toEqual([list, 0]);
    },
  );
});

it("takes a device's edits on its own migration, which adds the time to equal items", async () => {
  let clock = 0;
  const stamp = ({ list }) => ({
    list: list.map((each) => ({ ...each, at: clock })),
    run: clock++,
  });
  const { host, storage, one } = await twoDevices({ list: [{}, {}] });
  await one.close();
  const dict = await host.open({ storage, ...appWith(stamp), isOnline: false });
  dict.set(["list", 1, "done"], true);
  await syncAll(dict);
  expect([dict.get("list").map(({ done }) => done), dict.conflicts]).toEqual([
    [undefined, true],
    [],
  ]);
});

describe("an edit that a restored server has lost, with the migration beneath it", () => {
  async function restore(list, writeLost, writeNew, isPending, isHidden) {
    const { host, storage, one } = await twoDevices({ list });
    const backup = memoryStorage();
    await backup.open("test").append((await host.storage.open("test").read(0)).lines);
    await one.close();
    const dict = await host.open({ storage, ...appWith(addTheme) });
    await dict.sync();
    dict.device.isOnline = !isPending;
    writeLost(dict);
    if (!isPending) await dict.sync();
    await host.replace({ storage: backup });
    const other = await host.open();
    await other.sync();
    writeNew(other);
    await other.sync();
    if (isHidden) {
      await syncAll(await host.open(appWith(addTheme)));
      await compactServer(host);
    }
    dict.device.isOnline = true;
    await dict.resync("merge");
    await dict.sync();
    return [dict.get("list"), dict.conflicts.length];
  }

  const tick = (index) => (dict) => dict.set(["list", index], true);

  it.each([false, true])(
    "does not land on another of equal items; pending: %s",
    async (isPending) => {
      const result = await restore([false, false, false], tick(1), tick(0), isPending);
      expect(result).toEqual([[true, false, false], 1]);
    },
  );

  it.each([false, true])(
    "is put back if nobody has written since; pending: %s",
    async (isPending) => {
      const result = await restore([false, false, false], tick(1), nothing, isPending);
      expect(result).toEqual([[false, true, false], 0]);
    },
  );

  it.each([false, true])(
    "nor where a snapshot hides the migration; pending: %s",
    async (isPending) => {
      const result = await restore([false, false, false], tick(1), tick(0), isPending, true);
      expect(result).toEqual([[true, false, false], 1]);
    },
  );

  it("finds an item by its _id", async () => {
    const write = (field) => (dict) => dict.set(["list", 0, field], true);
    expect(await restore([{ _id: "a", n: 1 }], write("mine"), write("theirs"))).toEqual([
      [{ _id: "a", n: 1, mine: true, theirs: true }],
      0,
    ]);
  });
});

it("does not revive a record by an undo, where another tab and another device deleted it too", async () => {
  const { host, storage, one } = await twoDevices({ tasks: [task("a")] });
  const tab = await host.open({ storage, isOnline: false });
  one.device.isOnline = false;
  one.delete(["tasks", 0]);
  tab.delete(["tasks", 0]);
  await one.flush();
  await tab.flush();
  one.undo();
  await Promise.all([one.close(), tab.close()]);
  const other = await host.open(appWith(addTheme));
  await other.sync();
  other.delete(["tasks", 0]);
  await other.sync();
  await syncAll(await host.open({ storage, ...appWith(addTheme) }), other);
  expect(other.get("tasks")).toEqual([]);
});

describe("a job on the server's own migrated dict", () => {
  async function migratedStorage() {
    const { host } = await twoDevices({ count: 1 });
    await syncAll(await host.open({ version: 3, migrations: { 2: addTheme, 3: nothing } }));
    return host.storage;
  }

  it("reads the latest state if it names no version", async () => {
    const job = await openTestDict({ storage: await migratedStorage(), readOnly: true });
    job.on("error", nothing);
    expect([job.get([]), job.status.error.code]).toEqual([
      { count: 1, theme: "light" },
      "outdated",
    ]);
  });

  it("is refused if it names an older one", async () => {
    const opening = openTestDict({ storage: await migratedStorage(), ...appWith(addTheme) });
    await expect(opening).rejects.toThrow(/past this app's version 2, to version 3/);
  });
});
