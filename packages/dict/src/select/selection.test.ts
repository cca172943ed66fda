import { memoryStorage } from "@daybook/storage";
import { expect, it, vi } from "vitest";
import { openTestDict } from "../../../../test/support/dicts.mjs";
import { seededRandom } from "../../../../test/support/random.mjs";

const containers = {
  "an object": (records) =>
    Object.fromEntries(records.map((record, index) => [`r${index}`, record])),
  "a Map": (records) => new Map(records.entries()),
  "an array": (records) => records,
};

const entriesOf = (container) =>
  container.entries ? [...container.entries()] : Object.entries(container);

function writeAtRandom(dict, random) {
  const records = dict.get("records");
  const [key] = random.pick(entriesOf(records)) ?? [];
  const record = { due: random.below(20), done: random.chance(0.3) };
  if (key === undefined || random.chance(0.3)) {
    if (Array.isArray(records)) dict.splice("records", random.below(records.length + 1), 0, record);
    else dict.set(["records", `new ${random.below(30)}`], record);
  } else if (random.chance(0.25)) dict.delete(["records", key]);
  else if (random.below(5) === 0) dict.undo();
  else if (Array.isArray(records) && random.chance(0.4)) dict.move("records", key, 0);
  else dict.update(["records", key], (copy) => void Object.assign(copy, record));
}

it.each(Object.keys(containers))(
  "over %s gives what a new scan would, through rebases",
  async (kind) => {
    const random = seededRandom(3);
    const storage = memoryStorage();
    const records = containers[kind](Array.from({ length: 80 }, (_, due) => ({ due: due % 9 })));
    const dict = await openTestDict({ storage, initial: { records } });
    await dict.flush();
    const other = await openTestDict({ storage });
    const query = {
      where: ({ done }) => !done,
      orderBy: ({ due }) => due,
      descending: true,
      limit: 7,
    };
    const selection = dict.select("records", query);
    let heard = selection.get();
    selection.subscribe((page) => (heard = page));
    for (let step = 0; step < 400; step++) {
      writeAtRandom(random.pick([dict, dict, other]), random);
      if (random.chance(0.3)) await Promise.all([other.flush(), dict.flush()]);
      const open = entriesOf(dict.get("records")).filter(([, { done }]) => !done);
      expect(heard).toEqual(open.sort(([, left], [, right]) => right.due - left.due).slice(0, 7));
    }
  },
);

it("looks only at what changed, and keeps its array while the page is the same", async () => {
  const records = containers["an object"](Array.from({ length: 1000 }, (_, due) => ({ due })));
  const dict = await openTestDict({ initial: { records } });
  const orderBy = vi.fn(({ due }) => due);
  const selection = dict.select("records", { orderBy, limit: 2 });
  const page = selection.get();
  orderBy.mockClear();
  dict.set(["records", "r500", "due"], 400);
  expect(selection.get()).toBe(page);
  expect(orderBy).toHaveBeenCalledOnce();
});

it("is empty while its path is missing, and refuses a misspelt query", async () => {
  const dict = await openTestDict();
  const selection = dict.select("records");
  expect(selection.get()).toEqual([]);
  dict.set(["records", "a"], 1);
  expect(selection.get()).toEqual([["a", 1]]);
  expect(() => dict.select("records", { orderby() {} })).toThrow(/orderby/);
});

it.each(Object.keys(containers))(
  "over %s pages, collates and counts as a plain filter, sort and slice do",
  async (kind) => {
    const random = seededRandom(11);
    const letters = ["a", "A", "ą", "l", "ł", "Ł", "z", "ż", "2", "10"];
    const town = () => ({
      name: random.pick(letters) + random.pick(letters),
      size: random.below(4),
    });
    // Enough for a page to cross the sorted list's chunks.
    const towns = containers[kind](Array.from({ length: 700 }, town));
    const dict = await openTestDict({ initial: { towns } });
    const views = Array.from({ length: 6 }, (_, index) => {
      const query = {
        where: ({ size }) => size > 0,
        orderBy: index % 2 ? ({ name }) => name : ({ name }) => [0, name],
        collator: new Intl.Collator("pl", {
          numeric: true,
          sensitivity: random.pick(["base", "variant"]),
        }),
        descending: random.chance(0.5),
        offset: [0, 3, 250, 256, 500, 900][index],
        limit: random.pick([1, 20, 300, undefined]),
      };
      const selection = dict.select("towns", query);
      const view = { query, page: selection.get(), count: selection.count() };
      selection.subscribe((page) => Object.assign(view, { page, count: selection.count() }));
      return view;
    });
    for (let step = 0; step < 60; step++) {
      const [key] = random.pick(entriesOf(dict.get("towns")));
      if (random.chance(0.3)) dict.delete(["towns", key]);
      else if (random.chance(0.5)) dict.set(["towns", key], town());
      else if (kind === "an array") dict.splice("towns", key, 0, town());
      else dict.set(["towns", `new ${step}`], town());
      for (const { query, page, count } of views) {
        const { where, collator, descending, offset, limit = Infinity } = query;
        const all = entriesOf(dict.get("towns"))
          .filter(([, value]) => where(value))
          .sort(([, a], [, b]) => collator.compare(a.name, b.name) * (descending ? -1 : 1));
        expect(count).toBe(all.length);
        expect(JSON.stringify(page)).toBe(JSON.stringify(all.slice(offset, offset + limit)));
      }
    }
  },
);

it("tells of a match outside the page only once its count has been read", async () => {
  const dict = await openTestDict({ initial: { numbers: [1, 2] } });
  const where = vi.fn((number) => number > 0);
  const selection = dict.select("numbers", { where, limit: 1 });
  const counts = [];
  selection.subscribe((page, previous) => counts.push([selection.count(), page === previous]));
  dict.push("numbers", 3);
  expect(selection.count()).toBe(3);
  where.mockClear();
  dict.push("numbers", 4);
  dict.push("numbers", -1);
  expect(where).toHaveBeenCalledTimes(2);
  dict.delete("numbers");
  expect(counts).toEqual([
    [4, true],
    [0, false],
  ]);
});

it.each([
  ["offset", [-1, 1.5, "2", NaN, Infinity, null]],
  ["collator", ["pl", null, {}, new Intl.Collator("pl").compare]],
])("refuses a bad %s by name", async (name, values) => {
  const dict = await openTestDict();
  for (const value of values) {
    expect(() => dict.select("towns", { [name]: value })).toThrow(`select's ${name} must be`);
  }
});
