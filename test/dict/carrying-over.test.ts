// With nobody else writing, an old tab's writes must give the very state that the migration gives.
import { memoryStorage } from "@daybook/storage";
import { expect, it, vi } from "vitest";
import { openTestDict } from "../support/dicts.mjs";
import { seededRandom } from "../support/random.mjs";

const keyOf = (task) => task.id ?? task._id ?? task.key;
const eachTask = (change) => (state) => ({ ...state, tasks: state.tasks.map(change) });

const migrations = {
  "adds a key": (state) => ({ ...state, theme: "light" }),
  "moves everything": (state) => ({ data: state }),
  "swaps two keys": ({ count, limit, ...rest }) => ({ ...rest, count: limit, limit: count }),
  "derives totals": (state) => ({ ...state, open: state.tasks.length, all: state.count * 2 }),
  "adds a field in place": ({ tasks }) => tasks.forEach((task) => (task.size = task.tags.length)),
  "renames fields": eachTask(({ title, tags, ...rest }) => ({
    ...rest,
    name: title,
    labels: tags,
  })),
  "converts fields": eachTask((task) => ({
    ...task,
    votes: `${task.votes}`,
    tags: new Set(task.tags),
  })),
  "gives new ids": eachTask((task) => ({ ...task, id: `task-${keyOf(task)}` })),
  clones: (state) => structuredClone(state),
  reverses: (state) => ({ ...state, tasks: state.tasks.toReversed() }),
  sorts: (state) => void state.tasks.sort((left, right) => left.votes - right.votes),
  partitions: ({ tasks, ...rest }) => ({
    ...rest,
    odd: tasks.filter(({ votes }) => votes % 2),
    even: tasks.filter(({ votes }) => !(votes % 2)),
  }),
  "keys the tasks": (state) => ({
    ...state,
    tasks: Object.fromEntries(state.tasks.map((task) => [keyOf(task), task])),
  }),
  "lists the people": (state) => ({ ...state, people: [...state.people.values()] }),
  "holds one array twice": (state) => ({ ...state, recent: state.tasks }),
  "takes the tags out": ({ tasks, ...rest }) => ({
    ...rest,
    tasks: tasks.map(({ tags: _, ...task }) => task),
    tags: tasks.flatMap(({ tags }) => tags),
  }),
};

function writesOf(dict, random, newTask) {
  const index = () => random.below(dict.get("tasks").length);
  const word = () => random.pick(["a", "b", "c"]);
  const onTask = (write) => () => dict.get("tasks").length > 0 && write(["tasks", index()]);
  const writes = [
    () => dict.increment(random.pick(["count", "limit"])),
    () => dict.set(random.pick(["count", "limit"]), random.below(3)),
    () => dict.push("tasks", newTask()),
    () => dict.splice("tasks", index(), random.below(3), newTask()),
    () => dict.set("tasks", [newTask(), newTask()]),
    () => dict.set(["people", word()], newTask()),
    () => dict.update("people", (people) => void people.delete(word())),
    () => dict.update("tasks", (tasks) => void tasks.reverse()),
    onTask((path) => dict.delete(path)),
    onTask((path) => dict.set(path, newTask())),
    onTask((path) => dict.set([...path, "title"], word())),
    onTask((path) => dict.splice([...path, "title"], 0, 0, word())),
    onTask((path) => dict.increment([...path, "votes"])),
    onTask((path) => dict.push([...path, "tags"], word())),
    onTask((path) => dict.update(path, ({ tags }) => void tags.shift())),
    onTask((path) => dict.update(path, (task) => void (task.notes ??= []).push(word()))),
    onTask((path) => dict.move("tasks", path[1], index())),
  ];
  const transaction = () => dict.transact(() => [1, 2, 3].forEach(() => random.pick(writes)()));
  return [...writes, transaction, transaction, transaction, () => dict.undo()];
}

const seeds = Array.from({ length: process.env.DAYBOOK_LONG ? 150 : 12 }, (_, seed) => seed);

it.each(Object.keys(migrations))("carries writes over a migration that %s", async (name) => {
  const migration = migrations[name];
  for (const seed of seeds) {
    const random = seededRandom(seed);
    const field = ["id", "_id", "key"][seed % 3];
    let made = 0;
    const newTask = () => ({ [field]: `t${made++}`, title: "", votes: 0, tags: ["a", "a"] });
    const storage = memoryStorage();
    const tasks = [newTask(), newTask(), newTask()];
    const initial = { count: 0, limit: 0, tasks, people: new Map([["a", newTask()]]) };
    const app = { storage, version: 2, migrations: { 2: migration } };
    const old = await openTestDict({ storage, initial });
    old.on("error", () => {});
    await old.flush();
    await (await openTestDict(app)).close();
    await vi.waitUntil(() => old.status.error, { interval: 1 });
    const writes = writesOf(old, random, newTask);
    for (let left = 12; left > 0; left--) random.pick(writes)();
    const text = old.export();
    await old.close();

    const model = memoryStorage();
    const written = await openTestDict({ storage: model });
    written.import(text);
    await written.close();
    const expected = await openTestDict({ ...app, storage: model });
    const dict = await openTestDict(app);
    expect([dict.get([]), dict.conflicts], `Seed ${seed}`).toEqual([expected.get([]), []]);
    await Promise.all([dict.close(), expected.close()]);
  }
});
