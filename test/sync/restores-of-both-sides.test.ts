// resync("merge"), where the restored server has gone on with writes or a migration of its own.
import { memoryStorage } from "@daybook/storage";
import { describe, expect, it } from "vitest";
import { readLines } from "../support/dicts.mjs";
import { startSyncServer } from "../support/sync.mjs";
import { backUp, compactServer, syncAll } from "./devices.mjs";

const second = { version: 2, migrations: { 2: (state) => ({ ...state, theme: "light" }) } };
const cards = (...ids) => ids.map((id) => ({ id }));
const reasons = ({ conflicts }) => conflicts.map(({ reason }) => reason);
const changed = (key) => expect.stringMatching(new RegExp(`"${key}".*someone else has changed it`));

/** Each stage of `lost` reaches one more device, which hears nothing later. The last wrote them all. */
async function loseWrites(state, lost, isCompacted) {
  const host = await startSyncServer();
  const storages = lost.map(() => memoryStorage());
  const copies = await Promise.all(storages.map((storage) => host.open({ storage })));
  const writer = copies.at(-1);
  writer.set([], state);
  await writer.sync();
  const backup = await backUp(host);
  for (const [index, copy] of copies.entries()) {
    lost[index](writer);
    await syncAll(writer, copy);
    if (isCompacted[index]) await copy.compact();
    await copy.close();
  }
  await host.replace({ storage: backup });
  return {
    host,
    storages,
    async write(action, options) {
      const newcomer = await host.open(options);
      await newcomer.sync();
      action(newcomer);
      await newcomer.sync();
    },
    async merge(index, options) {
      const dict = await host.open({ storage: storages[index], ...options });
      await dict.resync("merge");
      await dict.sync();
      return dict;
    },
  };
}

async function mergeBoth({ state, lost, newer = () => {}, options }, isCompacted) {
  const { write, merge } = await loseWrites(state, [lost], [isCompacted]);
  await write(newer, options);
  return merge(0, options);
}

describe.each([
  ["its history", false, undefined],
  ["its state", true, undefined],
  ["its state, across a migration", true, second],
])("a merge from %s", (_, isCompacted, options) => {
  const merged = (state, lost, newer) => mergeBoth({ state, lost, newer, options }, isCompacted);

  it("counts both of two equal increments, or reports one", async () => {
    const increment = (dict) => dict.increment("count");
    const dict = await merged({ count: 0 }, increment, increment);
    const expected = isCompacted ? [1, [changed("count")]] : [2, []];
    expect([dict.get("count"), reasons(dict)]).toEqual(expected);
  });

  it("brings back an order that only the copy changed", async () => {
    const dict = await merged({ list: cards(1, 2, 3) }, (dict) => dict.move("list", 2, 0));
    expect([dict.get("list"), dict.conflicts]).toEqual([cards(3, 1, 2), []]);
  });

  it("reports an order that both changed, and keeps the other edits", async () => {
    const dict = await merged(
      { list: cards(1, 2, 3) },
      (dict) => {
        dict.set(["list", 0, "done"], true);
        dict.move("list", 2, 0);
      },
      (dict) => dict.move("list", 2, 1),
    );
    expect(dict.get("list")).toEqual([{ id: 1, done: true }, ...cards(3, 2)]);
    expect(reasons(dict)).toEqual([changed("list")]);
  });

  it("brings back a Map's order", async () => {
    const dict = await merged({ recent: new Map(Object.entries({ a: 1, b: 2 })) }, (dict) => {
      dict.delete(["recent", "a"]);
      dict.set(["recent", "a"], 1);
    });
    expect([[...dict.get("recent").keys()], dict.conflicts]).toEqual([["b", "a"], []]);
  });

  it("does not overwrite a newer write that gave a value its old content", async () => {
    const dict = await merged(
      { door: "shut" },
      (dict) => dict.set("door", "ajar"),
      (dict) => ["open", "shut"].forEach((value) => dict.set("door", value)),
    );
    expect([dict.get("door"), reasons(dict)]).toEqual(["shut", [changed("door")]]);
    expect(dict.conflicts[0].operations).toMatchObject([{ value: "ajar" }]);
  });

  it("does not splice a text whose offsets have shifted", async () => {
    const dict = await merged(
      { note: "safe" },
      (dict) => dict.splice("note", 4, 0, " to enter"),
      (dict) => dict.splice("note", 0, 0, "NOT "),
    );
    expect([dict.get("note"), reasons(dict)]).toEqual(["NOT safe", [changed("note")]]);
  });

  it("does not double a record with no id that one side moved and the other edited", async () => {
    const takeAway = (dict) => dict.update([], ({ todo, done }) => void done.push(todo.pop()));
    const edit = (dict) => dict.set(["todo", 0, "title"], "Edited");
    const dict = await merged({ todo: [{ title: "" }], done: [] }, takeAway, edit);
    expect(dict.get([])).toMatchObject({ todo: [{ title: "Edited" }], done: [] });
    expect(reasons(dict)).toHaveLength(isCompacted ? 2 : 1);
  });

  it("keeps a record with no id in its place when its new one is taken", async () => {
    const open = (dict) => dict.update([], (state) => void (state.open = state.todo.pop()));
    const dict = await merged({ todo: [{ title: "" }] }, open, (other) => other.set("open", 0));
    expect(dict.get([])).toMatchObject({ todo: [{ title: "" }], open: 0 });
  });

  it("does not double a record that each side took to another list", async () => {
    const takeTo = (list) => (dict) =>
      dict.transact(() => {
        dict.delete(["todo", 0]);
        dict.push(list, { id: 1 });
      });
    const state = { todo: cards(1), doing: [], done: [] };
    const dict = await merged(state, takeTo("doing"), takeTo("done"));
    expect(dict.get([])).toMatchObject({ todo: [], doing: [], done: cards(1) });
    expect(reasons(dict)).toHaveLength(isCompacted ? 2 : 1);
  });

  it.each(["id", "_id", "uuid"])("merges edits of one record that has an %s", async (field) => {
    const dict = await merged(
      { list: [{ [field]: "a" }, { [field]: "b" }] },
      (dict) => {
        dict.delete(["list", 0]);
        dict.set(["list", 0, "lost"], 1);
      },
      (dict) => dict.set(["list", 1, "newer"], 2),
    );
    expect([dict.get("list"), dict.conflicts]).toEqual([[{ [field]: "b", lost: 1, newer: 2 }], []]);
  });

  it("does not give a newer edit to the item that took the edited one's place", async () => {
    const dict = await merged(
      { list: [{ text: "old" }] },
      (dict) => dict.splice("list", 0, 1, { text: "fresh" }),
      (dict) => dict.set(["list", 0, "done"], true),
    );
    expect([dict.get("list"), dict.conflicts.length]).toEqual([[{ text: "old", done: true }], 1]);
  });
});

describe.each([
  [false, false],
  [false, true],
  [true, false],
  [true, true],
])("two copies across a migration (compacted: %s, %s)", (...isCompacted) => {
  it.each([
    [0, 1],
    [1, 0],
  ])("double nothing and revive nothing, in the order %i, %i", async (...order) => {
    const add = (dict) => {
      dict.push("tasks", { id: 2 });
      dict.push("notes", { text: "Call" });
      dict.set(["flags", "urgent"], true);
    };
    const revise = (dict) => {
      dict.delete(["tasks", 1]);
      dict.set(["notes", 0, "done"], true);
      dict.delete(["flags", "urgent"]);
    };
    const state = { tasks: cards(1), notes: [], flags: {} };
    const { write, merge } = await loseWrites(state, [add, revise], isCompacted);
    await write(() => {}, second);
    const dicts = [await merge(order[0], second), await merge(order[1], second)];
    const notes = [{ text: "Call", done: true }];
    expect(dicts[1].get([])).toEqual({ ...state, notes, theme: "light" });
    expect(dicts.flatMap(reasons)).toEqual([]);
  });
});

describe("a merge with no history on either side", () => {
  async function mergeBlindly(lost) {
    const { host, write, merge } = await loseWrites({ list: cards(1, 2) }, [lost], [true]);
    await write((dict) => dict.delete(["list", 0]));
    await compactServer(host);
    return merge(0);
  }

  it("changes nothing, and keeps the copy's values as conflicts", async () => {
    const dict = await mergeBlindly((dict) => dict.push("list", { id: 3 }));
    expect([dict.get("list"), reasons(dict)]).toEqual([cards(2), [changed("list")]]);
    expect(dict.conflicts[0].operations).toMatchObject([{ value: cards(1, 2, 3) }]);
  });

  it("applies no part of a conflict that is too large for one entry", async () => {
    const dict = await mergeBlindly((dict) => {
      for (let id = 3; id < 30; id++) dict.push("list", { id, text: "x".repeat(200_000) });
    });
    expect(dict.get("list")).toEqual(cards(2));
    expect(dict.conflicts.length).toBeGreaterThan(1);
  });
});

it("keeps an older tab's writes in order when the migration that one was carried over is lost", async () => {
  const host = await startSyncServer();
  const storage = memoryStorage();
  const older = await host.open({ storage });
  older.set("log", []);
  await older.sync();
  const backup = await backUp(host);
  older.device.isOnline = false;
  const newer = await host.open({ storage, ...second });
  await newer.sync();
  newer.device.isOnline = false;
  older.push("log", "carried");
  await older.flush();
  await expect.poll(async () => (await readLines(storage)).join()).toContain('"kind":"carried"');
  await host.replace({ storage: backup });

  // The merge is cut off at its first push. The older tab then writes, and is the first to reconnect.
  host.intercept = (request, forward) => {
    if (!request.url.endsWith("push")) return forward();
    newer.device.isOnline = false;
    return new Response("Bad gateway", { status: 502 });
  };
  newer.device.isOnline = true;
  const merging = newer.resync("merge").catch(() => {});
  await expect.poll(() => newer.device.isOnline).toBe(false);
  host.intercept = (_request, forward) => forward();
  await newer.close();
  await merging;
  older.device.isOnline = true;
  older.push("log", "later");
  await older.sync().catch(() => {});
  await older.close();

  const reopened = await host.open({ storage, ...second });
  await reopened.resync("merge");
  expect([reopened.get("log"), reopened.status.pending]).toEqual([["carried", "later"], 0]);
});

it("restores an item once when a disk fails at a merge's end, and the server is restored again", async () => {
  const lost = [(dict) => dict.push("list", "order"), () => {}];
  const { host, storages, merge } = await loseWrites({ list: [] }, lost, [true, false]);
  const backup = await backUp(host);
  let hasFailed = false;
  function open(name) {
    const log = storages[0].open(name);
    async function append(lines, condition) {
      if (!hasFailed && !lines[0].includes('"kind":"restart"')) return log.append(lines, condition);
      if (!hasFailed) await log.append(lines.slice(0, 1), condition);
      hasFailed = true;
      throw new Error("The disk failed.");
    }
    return new Proxy(log, { get: (_, key) => (key === "append" ? append : log[key]?.bind(log)) });
  }
  const failing = await host.open({
    storage: Object.create(storages[0], { open: { value: open } }),
  });
  await expect(failing.resync("merge")).rejects.toThrow("The disk failed.");
  await failing.close().catch(() => {});

  await host.replace({ storage: backup });
  await (await host.open({ storage: storages[0] })).sync();
  expect((await merge(1)).get("list")).toEqual(["order"]);
});

it("does not apply by difference a part of a write that another device restored as a conflict", async () => {
  const reshuffle = (dict) =>
    dict.transact(() => {
      dict.push("list", { id: 4 });
      dict.move("list", 2, 0);
    });
  const lost = [reshuffle, (dict) => dict.set("title", "Lost")];
  const { write, merge } = await loseWrites({ list: cards(1, 2, 3) }, lost, [false, true]);
  await write((dict) => dict.move("list", 2, 1));
  await merge(0);
  const dict = await merge(1);
  expect(dict.get([])).toEqual({ list: cards(1, 3, 2), title: "Lost" });
  expect(reasons(dict)).toEqual([changed("list")]);
});

it("gives a pending edit to no other equal item when the removal before it is a conflict", async () => {
  const host = await startSyncServer();
  const storage = memoryStorage();
  const older = await host.open({ storage });
  older.set("seats", [false, false, false]);
  await older.sync();
  const backup = await backUp(host);
  older.delete(["seats", 0]);
  await older.sync();
  await older.close();
  const dict = await host.open({ storage, ...second });
  await dict.sync();
  dict.device.isOnline = false;
  dict.set(["seats", 0], true);

  await host.replace({ storage: backup });
  const newcomer = await host.open(second);
  await newcomer.sync();
  newcomer.set(["seats", 2], true);
  await newcomer.sync();
  dict.device.isOnline = true;
  await dict.resync("merge");
  expect([dict.get("seats"), dict.conflicts.length]).toEqual([[false, false, true], 2]);
});
