// Two tabs update one value without seeing each other. Each write does what it said, or conflicts.
import { registerClass } from "@daybook/replica";
import { memoryStorage } from "@daybook/storage";
import { produce } from "immer";
import { describe, expect, it } from "vitest";
import { openTestDict } from "../../../../test/support/dicts.mjs";

/** `first` gets to the log first. */
async function race(state, first, second) {
  const storage = memoryStorage();
  const one = await openTestDict({ storage });
  one.set("state", state);
  await one.flush();
  const other = await openTestDict({ storage });
  one.update("state", (copy) => void first(copy));
  other.update("state", (copy) => void second(copy));
  await Promise.all([one.flush(), other.flush()]);
  return { state: other.get("state"), conflicts: other.conflicts.length };
}

async function expectMerge(state, first, second, merged) {
  expect(await race(state, first, second)).toEqual({ state: merged, conflicts: 0 });
}

/** In either order, the first write stands and the second is a conflict. */
async function expectConflict(state, ...writes) {
  for (const [first, second] of [writes, writes.toReversed()]) {
    const alone = structuredClone(state);
    first(alone);
    expect(await race(state, first, second)).toEqual({ state: alone, conflicts: 1 });
  }
}

const text = "The beam was checked on both sides, and the joints were opened. ".repeat(5);

it("keeps one of two assigned texts whole", async () => {
  const note = (change) => (state) => (state.note = change(state.note));
  const [prefixed, suffixed] = [note((old) => `NOT ${old}`), note((old) => `${old}Safe.`)];
  await expectMerge({ note: text }, prefixed, suffixed, { note: `${text}Safe.` });
  const page = (end) => (state) => (state.pages[0] += end);
  await expectMerge({ pages: [text] }, page("A"), page("B"), { pages: [`${text}B`] });
});

describe("an item without an id", () => {
  const tasks = () => ({ list: [{ title: "keep" }, { title: "old" }] });
  describe.each([
    ["filter and append", (state) => (state.list = [...state.list.slice(0, 1), { title: "new" }])],
    ["assignment", ({ list }) => (list[1] = { title: "new" })],
    ["pop and push", ({ list }) => list.pop() && list.push({ title: "new" })],
    ["a spread copy", ({ list }) => list.splice(1, 1, { ...list[1], seen: true })],
    ["an equal copy", ({ list }) => (list[1] = { title: "old" })],
    ["map", (state) => (state.list = state.list.map((task) => ({ ...task, seen: true })))],
  ])("that is replaced by %s", (_name, replace) => {
    it("conflicts with an edit", () =>
      expectConflict(tasks(), replace, ({ list }) => (list[1].done = true)));
    it("conflicts with its removal", () =>
      expectConflict(tasks(), replace, ({ list }) => list.pop()));
  });

  it("keeps an edit when the same object is put back elsewhere", () =>
    expectMerge(
      tasks(),
      ({ list }) => (list[1].done = true),
      (state) => (state.list = state.list.toReversed()),
      { list: [{ title: "old", done: true }, { title: "keep" }] },
    ));
});

it.each([
  ["filter and append", (state) => (state.tags = [...state.tags.slice(0, 1), "urgent"])],
  ["a swap", ({ tags }) => ([tags[0], tags[1]] = [tags[1], tags[0]])],
])("never lets a string's removal hit the one that took its place by %s", (_name, replace) =>
  expectConflict({ tags: ["x", "todo"] }, replace, ({ tags }) => tags.pop()),
);

it.each(["id", "_id", "uuid"])("keeps an edit of a record that is copied, by its %s", (field) =>
  expectMerge(
    { steps: ["a", "b", "c"].map((name, at) => ({ [field]: name, at })) },
    (state) => (state.steps = state.steps.slice(1).map((step, at) => ({ ...step, at }))),
    (state) => (state.steps[1].note = "for b"),
    {
      steps: [
        { [field]: "b", at: 0, note: "for b" },
        { [field]: "c", at: 1 },
      ],
    },
  ),
);

describe("a record that goes to another place conflicts with its edit", () => {
  const card = () => ({ title: "t" });
  const board = () => ({
    todo: [{ id: 1, ...card() }],
    done: [],
    files: { a: card(), b: { title: "other" } },
    map: new Map([
      ["a", card()],
      ["b", card()],
    ]),
  });
  const editCard = ({ todo }) => (todo[0].title = "edited");
  const editFile = ({ files }) => (files.a.title = "edited");
  const editEntry = ({ map }) => (map.get("a").title = "edited");

  it.each([
    ["another list", ({ todo, done }) => done.push(todo.shift()), editCard],
    ["another list, as a copy", ({ todo, done }) => done.push({ ...todo.pop() }), editCard],
    ["a key", ({ todo, files }) => (files.c = todo.pop()), editCard],
    ["another key", ({ files }) => ((files.c = files.a), delete files.a), editFile],
    ["a Map's other key", ({ map }) => map.set("c", map.get("a")).delete("a"), editEntry],
  ])("%s", (_name, relocate, edit) => expectConflict(board(), relocate, edit));

  it.each([
    ["a swap", ({ files }) => ([files.a, files.b] = [files.b, files.a]), editFile],
    ["a list, leaving null", ({ files, done }) => done.push(files.a) && (files.a = null), editFile],
    [
      "a list, leaving a new one",
      ({ files, done }) => done.push({ ...files.a }) && (files.a = { title: "" }),
      editFile,
    ],
    [
      "a Map's end",
      ({ map }) => ((a) => map.delete("a") && map.set("a", a))(map.get("a")),
      editEntry,
    ],
    ["a reordered Map", (state) => (state.map = new Map([["new", {}], ...state.map])), editEntry],
  ])("%s", async (_name, relocate, edit) => {
    const edited = board();
    edit(edited);
    expect(await race(board(), edit, relocate)).toEqual({ state: edited, conflicts: 1 });
  });
});

it.each([
  ["an array", (name) => (task) => (task.all ??= []).push(name), ["A", "B"]],
  ["a Set", (name) => (task) => (task.all ??= new Set()).add(name), new Set(["A", "B"])],
  ["an object", (name) => (task) => ((task.all ??= {})[name] = 1), { A: 1, B: 1 }],
  [
    "a Map",
    (name) => (task) => (task.all ??= new Map()).set(name, 1),
    new Map(Object.entries({ A: 1, B: 1 })),
  ],
  [
    "an object in an object",
    (name) => (task) => (((task.all ??= {}).likes ??= {})[name] = 1),
    { likes: { A: 1, B: 1 } },
  ],
])("counts both first additions to %s that was not there", (_name, add, all) =>
  expectMerge({}, add("A"), add("B"), { all }),
);

it.each([
  ["a spread", {}, (name) => (task) => (task.all = [...(task.all ?? []), name])],
  ["a pair in a new object", {}, (name) => (task) => ((task.all ??= {}).at = [name, name])],
  ["a push in a new object", {}, (name) => (task) => ((task.all ??= {}).likes ??= []).push(name)],
  ["a list in place of null", { all: null }, (name) => (task) => (task.all ??= []).push(name)],
])("makes a conflict of two first additions by %s", (_name, task, add) =>
  expectConflict(task, add("A"), add("B")),
);

it("counts first additions that assign the array to itself before each push", () => {
  const add = (name) => (task) => {
    for (const number of [1, 2]) (task.all = task.all || []).push(`${name}${number}`);
  };
  return expectMerge({}, add("A"), add("B"), { all: ["A1", "A2", "B1", "B2"] });
});

describe.each([
  ["with an id", { id: 1 }],
  ["without an id", {}],
])("a new field in a copy of a record %s", (_name, task) => {
  const spread = (name) => (state) =>
    (state.task = { ...state.task, all: [...(state.task.all ?? []), name] });
  const reduce = (name) => (state) =>
    (state.task = produce(state.task, (draft) => void (draft.all ??= []).push(name)));

  it.each([
    ["a spread", spread],
    ["an immer reducer", reduce],
  ])("does not overwrite another's first addition, by %s", (_name, add) =>
    expectConflict({ task }, add("A"), add("B")),
  );

  it("leaves another's first addition alone if it is empty", () =>
    expectMerge(
      { task },
      spread("A"),
      (state) => (state.task = { all: [], ...state.task, seen: true }),
      { task: { ...task, all: ["A"], seen: true } },
    ));
});

describe("a row whose new values are partly those of other cells", () => {
  const add = (amount) => (state) => (state.row = state.row.map((cell) => cell + amount));
  it("takes no edit of a cell to another", () =>
    expectConflict({ row: [1, 2, 3] }, add(1), ({ row }) => (row[1] = 70)));
  it("is not mixed with another such row", () => expectConflict({ row: [5, 6] }, add(1), add(-1)));
});

class Card {}
registerClass(Card, "RacedCard");

it.each([
  ["an instance of a class", Card.prototype],
  ["an object without a prototype", null],
])("knows a copy of %s by its id", (_name, prototype) => {
  const card = (fields) => Object.assign(Object.create(prototype), fields);
  return expectMerge(
    { list: [card({ id: 1 }), card({ id: 2 })] },
    ({ list }) => (list[1].done = true),
    (state) => (state.list = state.list.map((old) => card({ ...old, seen: true })).reverse()),
    { list: [card({ id: 2, done: true, seen: true }), card({ id: 1, seen: true })] },
  );
});

describe("neighbours that are filtered out both go", () => {
  const list = [{ id: 1, done: true }, { id: 2, done: true }, { id: 3 }];
  const clear = (state) => (state.list = state.list.filter(({ done }) => !done));
  it("after an insertion between them", () =>
    expectMerge({ list }, (state) => state.list.splice(1, 0, { id: 9 }), clear, {
      list: [{ id: 9 }, { id: 3 }],
    }));
  it("after one was moved", () =>
    expectMerge({ list }, (state) => state.list.push(state.list.shift()), clear, {
      list: [{ id: 3 }],
    }));
});

it("keeps an edit of another field of an object that is assigned a spread of itself", () =>
  expectMerge(
    { view: { zoom: 1, theme: "light" } },
    ({ view }) => (view.theme = "dark"),
    (state) => (state.view = { ...state.view, zoom: 2 }),
    { view: { zoom: 2, theme: "dark" } },
  ));
