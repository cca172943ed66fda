// The table of conflicts in docs/sync.md, row by row.
import { expect, it } from "vitest";
import { collect } from "../support/dicts.mjs";
import { startSyncServer } from "../support/sync.mjs";

const tasks = [{ id: 0 }, { id: 1 }, { id: 2 }, { id: 3 }];
const initial = { n: 0, tasks, title: "", user: { name: "A", age: 1 } };

it.each([
  [["increment", "n"], ["increment", "n"], { n: 2 }, 0],
  [["push", "tasks", "a"], ["push", "tasks", "b"], { tasks: [...tasks, "a", "b"] }, 0],
  [["set", "title", "A"], ["set", "title", "B"], { title: "B" }, 0],
  [["set", "added", ["a"]], ["ensure", "added", []], { added: ["a"] }, 0],
  [
    ["splice", "tasks", 0, 0, "a"],
    ["delete", ["tasks", 2]],
    { tasks: ["a", { id: 0 }, { id: 1 }, { id: 3 }] },
    0,
  ],
  [
    ["delete", ["tasks", 2]],
    ["set", ["tasks", 2, "done"], true],
    { tasks: [{ id: 0 }, { id: 1 }, { id: 3 }] },
    1,
  ],
  [["delete", "user"], ["set", ["user", "name"], "B"], { user: { name: "B" } }, 0],
  [["set", "title", "B"], ["undo"], { title: "B" }, 1],
])("%j and then %j give %j", async (first, then, changed, conflictCount) => {
  const host = await startSyncServer();
  const late = await host.open({ initial });
  late.set("title", "A");
  await late.sync();
  late.device.isOnline = false;
  const early = await host.open();
  await early.sync();
  const conflicts = collect(late, "conflict");
  for (const [dict, [method, ...parameters]] of [
    [early, first],
    [late, then],
  ]) {
    dict[method](...parameters);
    dict.device.isOnline = true;
    await dict.sync();
  }
  await early.sync();
  const expected = { ...initial, title: "A", ...changed };
  expect([early.get([]), late.get([]), conflicts.length]).toEqual([
    expected,
    expected,
    conflictCount,
  ]);
});
