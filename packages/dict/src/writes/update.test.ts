import { memoryStorage } from "@daybook/storage";
import fc from "fast-check";
import { expect, it } from "vitest";
import { openTestDict } from "../../../../test/support/dicts.mjs";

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
  ["a changed date", (copy) => void copy.due.setTime(5), ["set due"]],
  ["long text", (copy) => void (copy.notes.get("first").text += "!"), ["set notes first text"]],
  ["a Set's member", (copy) => void copy.labels.add(2), ["push labels"]],
])("logs %s as the smallest operations", async (_name, change, expected) => {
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
  [["record", "labels"], (copy) => new Set([...copy, 2]), /returned a new value/],
  [["record", "notes"], (copy) => new Map(copy).set("second", 2), /returned a new value/],
  [["record", "due"], (copy) => new Date(+copy + 1), /returned a new value/],
])("refuses the path %j with %s", async (path, change, message) => {
  const dict = await openTestDict({ initial: { record: record() } });
  expect(() => dict.update(path, change)).toThrow(message);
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

const edits = [
  (list, number) => list.push({ number }),
  (list, number) => list.unshift(number),
  (list) => list.pop(),
  (list) => list.reverse(),
  (list) => list.sort((left, right) => JSON.stringify(left).localeCompare(JSON.stringify(right))),
  (list, number) => list.splice(number % 4, number % 3, [number], "text"),
  (list, number) => list.length > 0 && (list[number % list.length] = { number }),
  (list, number) =>
    list.forEach(
      (item) => typeof item === "object" && !Array.isArray(item) && (item.number += number),
    ),
  (list, number) => (list.length = Math.min(list.length, number)),
];

it("ends, and replays, as the same edits of a plain array do", async () => {
  const steps = fc.array(fc.tuple(fc.nat(edits.length - 1), fc.nat(9)), { maxLength: 8 });
  const property = fc.asyncProperty(fc.array(steps, { maxLength: 4 }), async (updates) => {
    const plain = [{ number: 1 }, { number: 1 }, 2, [3], "four"];
    const storage = memoryStorage();
    const dict = await openTestDict({ storage, initial: { list: plain } });
    for (const chosen of updates) {
      const change = (list) => chosen.forEach(([edit, number]) => edits[edit](list, number));
      change(plain);
      dict.update("list", change);
    }
    await dict.close();
    expect([dict.get("list"), (await openTestDict({ storage })).get("list")]).toEqual([
      plain,
      plain,
    ]);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

/** Two tabs write without seeing each other, and `first` gets to the log first. */
async function race(state, first, second) {
  const storage = memoryStorage();
  const one = await openTestDict({ storage, initial: { state } });
  await one.flush();
  const other = await openTestDict({ storage });
  one.update("state", first);
  other.update("state", second);
  await Promise.all([one.flush(), other.flush()]);
  return other;
}

it.each(["id", "_id", "uuid"])(
  "keeps another's edit on its item, known by %s, when the array is filtered and renumbered",
  async (field) => {
    const steps = ["a", "b", "c"].map((name, index) => ({ [field]: name, position: index }));
    const dict = await race(
      { steps },
      (state) => {
        state.steps = state.steps.slice(1).map((step, position) => ({ ...step, position }));
      },
      (state) => void (state.steps[1].note = "for b"),
    );
    expect(dict.get(["state", "steps"])).toEqual([
      { [field]: "b", position: 0, note: "for b" },
      { [field]: "c", position: 1 },
    ]);
  },
);

it.each([
  ["a new Map", (state) => void (state.notes = new Map([["new", {}], ...state.notes]))],
  [
    "deleting and setting",
    ({ notes }) => {
      const note = notes.get("a");
      notes.delete("a");
      notes.set("a", note);
    },
  ],
])(
  "makes a conflict of reordering a Map by %s, where that would erase an edit",
  async (_, reorder) => {
    const notes = new Map(["a", "b"].map((key) => [key, { text: "" }]));
    const dict = await race(
      { notes },
      (state) => void (state.notes.get("a").text = "mine"),
      reorder,
    );
    expect(dict.get(["state", "notes", "a", "text"])).toBe("mine");
    expect(dict.conflicts).toHaveLength(1);
  },
);

it("does not merge two edits of a long URL into a third", async () => {
  const urlOf = (name) => `https://example.com/${"folder/".repeat(10)}${name}.jpg`;
  const rename = (name) => (state) => void (state.url = urlOf(name));
  const dict = await race({ url: urlOf("1") }, rename("12"), rename("13"));
  expect(dict.get(["state", "url"])).toBe(urlOf("13"));
});
