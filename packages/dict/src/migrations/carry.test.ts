import { Tree, Writers } from "@daybook/replica/internal";
import { expect, it } from "vitest";
import { carry } from "./carry.js";

it("carries a write over from a state that migrates only with the rest of its defaults", () => {
  const entry = (number, operation) => ({ writer: "old", number, time: 0, ops: [operation] });
  const task = {
    base: { value: { theme: "light" } },
    entries: [
      { ...entry(1, { op: "ensure", path: ["tags"], value: [] }), isDefault: true },
      entry(2, { op: "set", path: ["theme"], value: "dark" }),
    ],
    target: new Tree({ value: { colours: "light", labels: [] }, version: 2 }),
    writers: new Writers(),
  };
  const result = carry(task, ({ theme, tags }) => ({ colours: theme, labels: [...tags] }));
  expect(result.conflicts).toEqual([]);
  expect(result.entries[1].ops).toMatchObject([{ op: "set", path: ["colours"], value: "dark" }]);
});

/** The operations that one entry on `state` becomes. */
function carryOne(state, ops, migrate) {
  const task = {
    base: { value: state },
    entries: [{ writer: "old", number: 1, time: 0, ops }],
    target: new Tree({ value: migrate(state), version: 2 }),
    writers: new Writers(),
  };
  return carry(task, migrate).entries[0].ops;
}

it.each([
  ["moves on at each run", 1],
  ["moves on at every second run", 2],
  ["moves on at every third run", 3],
])("keeps a write to a field whose default is a clock that %s, and nothing else", (_, pace) => {
  let runs = 0;
  const migrate = (state) => {
    const now = Math.floor(runs++ / pace);
    return { ...state, due: state.due ?? now, seen: now };
  };
  const operations = carryOne({ title: "" }, [{ op: "set", path: ["due"], value: 2030 }], migrate);
  expect(operations).toMatchObject([{ op: "set", path: ["due"], value: 2030 }]);
});

it("does not make an increment of a number that is derived from a set beside one", () => {
  const operations = carryOne(
    { price: 10, edits: 0 },
    [
      { op: "set", path: ["price"], value: 12 },
      { op: "increment", path: ["edits"], value: 1 },
    ],
    ({ price, edits }) => ({ cents: price * 100, edits }),
  );
  expect(operations).toMatchObject([
    { op: "set", path: ["cents"], value: 1200, expect: expect.any(Number) },
    { op: "increment", path: ["edits"], value: 1 },
  ]);
});

it("carries a scaled increment as one, beside a set of text", () => {
  const operations = carryOne(
    { price: 10, title: "" },
    [
      { op: "increment", path: ["price"], value: 2 },
      { op: "set", path: ["title"], value: "Tea" },
    ],
    ({ price, title }) => ({ cents: price * 100, title }),
  );
  expect(operations[0]).toMatchObject({ op: "increment", path: ["cents"], value: 200 });
});
