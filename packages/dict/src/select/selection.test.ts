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
