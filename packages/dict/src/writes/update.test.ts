import { memoryStorage } from "@daybook/storage";
import { describe, expect, it } from "vitest";
import { openTestDict } from "../../../../test/support/dicts.mjs";
import { current } from "../basics.js";

const text = "long text ".repeat(10);
const record = () => ({
  done: false,
  tags: ["a", "b", "c"],
  due: new Date(0),
  notes: new Map([["first", { text }]]),
  labels: new Set([1]),
});

it.each([
  ["a field", (copy) => void (copy.done = true), ["set done"]],
  [
    "a new field and a removed one",
    (copy) => void ((copy.extra = 1), delete copy.done),
    ["delete done", "set extra"],
  ],
  ["a push", (copy) => void copy.tags.push("d"), ["push tags"]],
  [
    "a filter",
    (copy) => void (copy.tags = copy.tags.filter((tag) => tag !== "b")),
    ["delete tags 1"],
  ],
  ["a reordering", (copy) => void copy.tags.unshift(copy.tags.pop()), ["move tags"]],
  ["an item's assignment", (copy) => void (copy.tags[1] = "x"), ["set tags 1"]],
  ["a first item", (copy) => void (copy.links ??= []).push("x"), ["ensure links", "push links"]],
  ["a changed date", (copy) => void copy.due.setTime(5), ["set due"]],
  ["long text", (copy) => void (copy.notes.get("first").text += "!"), ["set notes first text"]],
  ["a Set's member", (copy) => void copy.labels.add(2), ["push labels"]],
])("logs %s as what it is", async (_name, change, expected) => {
  const dict = await openTestDict({ initial: { record: record() } });
  const changed = record();
  change(changed);
  dict.update("record", change);
  const { operations } = (await dict.history()).at(-1);
  expect(operations.map(({ op, path }) => [op, ...path.slice(1)].join(" ")).sort()).toEqual(
    expected,
  );
  expect(dict.get("record")).toEqual(changed);
  dict.undo();
  expect(dict.get("record")).toEqual(record());
});

it("logs nothing if nothing changes, or the function throws", async () => {
  const dict = await openTestDict({ initial: { record: record() } });
  dict.update("record", (copy) => void (copy.done = false));
  expect(() => dict.update("record", (copy) => copy.tags.push("d") && JSON.parse("{"))).toThrow(
    SyntaxError,
  );
  expect([dict.get("record"), (await dict.history()).length]).toEqual([record(), 1]);
});

it.each([
  ["missing", () => {}, /no such value/],
  [["record", "done"], () => {}, /needs an object/],
  ["record", async () => {}, /asynchronous/],
  ["record", (copy) => ({ ...copy, done: true }), /returned a new value/],
  ["record", (copy) => ((copy.visits = 1), { ...copy, done: true }), /returned a new value/],
  [["record", "tags"], (tags) => (tags.push("d"), tags.slice(1)), /returned a new value/],
  [["record", "tags"], (tags) => (tags.pop(), tags.map((tag) => `${tag}!`)), /returned a new/],
  [["record", "tags"], (tags) => void (tags[50_000_000] = "x"), /"tags"\].*holes/],
  [["record", "tags"], (tags) => void (tags.length = 2 ** 32 - 1), /"tags"\].*holes/],
  [["record", "tags"], (tags) => void (tags[5] = "x"), /"tags"\].*holes/],
  [["record", "tags"], (tags) => void (tags[-1] = "x"), /named properties/],
  ["record", (copy) => void (copy.tags = new Array(50_000_000)), /"tags"\].*(holes|characters)/],
  ["record", (copy) => void (copy.more = Object.assign([], { 5e7: 1 })), /holes|characters/],
  [["record", "labels"], (copy) => new Set([...copy, 2]), /returned a new value/],
  [["record", "notes"], (copy) => new Map(copy).set("second", 2), /returned a new value/],
  [["record", "due"], (copy) => new Date(+copy + 1), /returned a new value/],
])("refuses the path %j with %s", async (path, change, message) => {
  const dict = await openTestDict({ initial: { record: record() } });
  expect(() => dict.update(path, change)).toThrow(message);
  expect(dict.get("record")).toEqual(record());
});

it("keeps another tab's edit of another field", async () => {
  const storage = memoryStorage();
  const one = await openTestDict({ storage, initial: { record: record() } });
  await one.flush();
  const other = await openTestDict({ storage });
  one.update("record", (copy) => void ((copy.done = true), copy.tags.push("one")));
  other.update("record", (copy) => void copy.tags.splice(0, 1));
  await Promise.all([one.flush(), other.flush()]);
  await expect
    .poll(() => other.get("record"))
    .toMatchObject({ done: true, tags: ["b", "c", "one"] });
});

it.each([
  ["splice", (tasks) => tasks.splice(0, 1)],
  ["sort", (tasks) => tasks.sort((left, right) => right.visits - left.visits)],
  ["an assignment", (tasks) => (tasks[0].tags = ["new"])],
  ["a loop that assigns", (tasks) => tasks.map((task) => (task.visits = 7))],
  ["a loop that counts", (tasks) => tasks.map((task) => task.visits++)],
  ["a loop over the items", (tasks) => tasks.map((task) => Object.assign(task, { visits: 7 }))],
])("lets an arrow function return the result of %s", async (_name, change) => {
  const tasks = [{ visits: 1 }, { visits: 2 }];
  const dict = await openTestDict({ initial: { tasks } });
  dict.update("tasks", change);
  change(tasks);
  expect(dict.get("tasks")).toEqual(tasks);
});

describe.each([
  ["plain records", () => [{ n: 1 }, { n: 1 }, { n: 1 }]],
  ["records with a date", () => [0, 0, 0].map((time) => ({ due: new Date(time) }))],
  ["dates", () => [0, 0, 0].map((time) => new Date(time))],
  ["arrays", () => [[], [], []]],
])("among equal %s", (_name, make) => {
  it("finds the one that get or select gave, wherever it has been moved", async () => {
    const dict = await openTestDict({ initial: { list: make(), other: make() } });
    dict.push("list", make()[0]);
    const [, selected] = dict.select("list").get()[1];
    for (const clicked of [dict.get(["list", 1]), dict.get([]).list[1], selected]) {
      dict.update("list", (list) => {
        expect([list.indexOf(clicked), list.lastIndexOf(clicked)]).toEqual([1, 1]);
        expect([list.includes(clicked), list.includes(clicked, 2)]).toEqual([true, false]);
        expect([list.indexOf(make()[1]), list.indexOf(dict.get(["other", 1]))]).toEqual([-1, -1]);
        list.reverse();
        expect(list.indexOf(clicked)).toBe(2);
        list.reverse();
      });
    }
  });

  it("finds the one that get gave in the array that it has been taken to", async () => {
    const dict = await openTestDict({ initial: { board: { todo: make(), done: make() } } });
    const clicked = dict.get(["board", "todo", 1]);
    dict.update("board", ({ todo, done }) => {
      done.push(...todo.splice(0));
      expect([todo.indexOf(clicked), done.indexOf(clicked)]).toEqual([-1, 4]);
    });
  });

  it("deletes each of a Set's members that get gave", async () => {
    const dict = await openTestDict({ initial: { set: new Set(make()) } });
    const [first, , third] = dict.get("set");
    dict.update("set", (set) => [third, first].forEach((member) => set.delete(member)));
    expect([...dict.get("set")]).toEqual(make().slice(2));
  });

  it("finds a Set's member and a Map's key that get gave", async () => {
    const [member] = make();
    const initial = { state: { set: new Set([member, 1]), map: new Map([[member, 1]]) } };
    const dict = await openTestDict({ initial });
    const [[read], [[key]]] = [dict.get(["state", "set"]), dict.get(["state", "map"])];
    dict.update("state", ({ set, map }) => {
      expect([set.has(read), set.add(read).size, map.has(key)]).toEqual([true, 2, true]);
      expect([set.delete(read), set.has(read), map.delete(key)]).toEqual([true, false, true]);
    });
    expect(dict.get("state")).toEqual({ set: new Set([1]), map: new Map() });
  });
});

it("finds a record by its id after it has been edited", async () => {
  const tasks = ["a", "b", "c"].map((id) => ({ id, due: new Date(0) }));
  const dict = await openTestDict({ initial: { tasks } });
  const clicked = dict.get(["tasks", 1]);
  dict.set(["tasks", 1, "done"], true);
  dict.update("tasks", (list) => list.splice(list.indexOf(clicked), 1));
  expect(dict.get("tasks")).toEqual([tasks[0], tasks[2]]);
});

it("can be frozen and sealed like a plain value", async () => {
  const dict = await openTestDict({ initial: { record: record() } });
  dict.update("record", (copy) => {
    copy.tags.push("d");
    expect(Object.isFrozen(Object.freeze(copy.tags))).toBe(true);
    expect(() => copy.tags.pop()).toThrow(TypeError);
    Object.seal(copy).done = true;
    expect(() => (copy.extra = 1)).toThrow(TypeError);
    Object.freeze(copy.labels).add(2);
  });
  const changed = { done: true, tags: ["a", "b", "c", "d"], labels: new Set([1, 2]) };
  expect(dict.get("record")).toEqual({ ...record(), ...changed });
});

it("gives a plain snapshot with current, which later changes do not reach", async () => {
  const dict = await openTestDict({ initial: { record: record() } });
  let snapshot;
  dict.update("record", (copy) => {
    expect([copy.notes.constructor, copy.labels.constructor]).toEqual([Map, Set]);
    copy.done = true;
    snapshot = current(copy);
    copy.tags.pop();
  });
  expect(structuredClone(snapshot)).toEqual({ ...record(), done: true });
  expect(() => current(snapshot)).toThrow(/only inside update/);
});

it("keeps an item that was taken out readable, but not changeable", async () => {
  const dict = await openTestDict({ initial: { tasks: [{ tags: ["a"] }, { tags: [] }] } });
  dict.push(["tasks", 0, "tags"], "b");
  let taken;
  dict.update("tasks", (tasks) => void (taken = tasks.shift()));
  expect(taken).toEqual({ tags: ["a", "b"] });
  expect(() => taken.tags.push("c")).toThrow(/update is over/);
});

it("logs a sort as fewer moves than there are items", async () => {
  const list = Array.from({ length: 3000 }, (_, id) => ({ id, rank: Math.sin(id) }));
  const dict = await openTestDict({ initial: { list } });
  const byRank = (left, right) => left.rank - right.rank;
  dict.update("list", (copy) => copy.sort(byRank));
  expect(dict.get("list")).toEqual(list.toSorted(byRank));
  const { operations } = (await dict.history()).at(-1);
  expect(new Set(operations.map(({ op }) => op))).toEqual(new Set(["move"]));
  expect(operations.length).toBeLessThan(list.length);
});
