import { memoryStorage } from "@daybook/storage";
import { expect, it } from "vitest";
import { z } from "zod";
import { openTestDict } from "../../../../test/support/dicts.mjs";

const task = z.object({ title: z.string().min(1), due: z.date().optional() });
const schema = z.object({
  tasks: z.array(task),
  tags: z.set(z.string()),
  scores: z.map(z.string(), z.number().max(10)),
  few: z.array(z.number()).max(1),
  range: z.object({ low: z.number(), high: z.number() }).refine(({ low, high }) => low <= high),
  strict: z.strictObject({}),
});
const initial = {
  tasks: [{ title: "a" }],
  tags: new Set(),
  scores: new Map([["a", 10]]),
  few: [1],
  range: { low: 0, high: 1 },
  strict: {},
};

it.each([
  ['["tasks",0,"title"]', (dict) => dict.set(["tasks", 0, "title"], 5)],
  ['["tasks",0,"title"]', (dict) => dict.splice(["tasks", 0, "title"], 0, 1)],
  ['["tasks",0,"title"]', (dict) => dict.delete(["tasks", 0, "title"])],
  ['["tasks",1,"due"]', (dict) => dict.push("tasks", { title: "b", due: "soon" })],
  ['["tags"]', (dict) => dict.push("tags", 1)],
  ['["scores","a"]', (dict) => dict.increment(["scores", "a"])],
  ['["few"]', (dict) => dict.push("few", 2)],
  ['["range"]', (dict) => dict.set(["range", "low"], 5)],
  ['["strict","extra"]', (dict) => dict.set(["strict", "extra"], 1)],
  ['["tasks"]', (dict) => dict.delete("tasks")],
])("refuses a write that breaks %s, and logs nothing (%#)", async (place, write) => {
  const dict = await openTestDict({ schema, initial });
  expect(() => write(dict)).toThrow(`Cannot store the value at ${place}`);
  expect([dict.get([]), (await dict.history()).length]).toEqual([initial, 1]);
});

it("judges a transaction by its result", async () => {
  const dict = await openTestDict({ schema, initial });
  dict.transact(() => (dict.set(["range", "low"], 5), dict.set(["range", "high"], 6)));
  expect(dict.get("range")).toEqual({ low: 5, high: 6 });
});

it("checks no more than the write touched", async () => {
  const checked = [];
  const item = z.number().refine((number) => checked.push(number));
  const dict = await openTestDict({
    schema: z.object({ list: z.array(item) }),
    initial: { list: [1, 2] },
  });
  dict.push("list", 3);
  dict.set(["list", 0], 4);
  expect(checked).toEqual([1, 2, 3, 4]);
});

it("never transforms a value, nor drops stored data that does not fit", async () => {
  const storage = memoryStorage();
  await (await openTestDict({ storage, initial: { name: 1, old: true } })).close();
  const trimmed = z.string().trim();
  const dict = await openTestDict({ storage, schema: z.object({ name: trimmed, other: trimmed }) });
  dict.set("other", " spaced ");
  expect(dict.get([])).toEqual({ name: 1, old: true, other: " spaced " });
});

it("takes any synchronous Standard Schema for each key", async () => {
  const standard = (validate) => ({ "~standard": { version: 1, vendor: "test", validate } });
  const even = standard((value) => (value % 2 ? { issues: [{ message: "odd" }] } : { value }));
  const dict = await openTestDict({ schema: { even, slow: standard(async () => ({})) } });
  dict.set("even", 2);
  expect(() => dict.increment("even")).toThrow('["even"]: odd');
  expect(() => dict.set("slow", 1)).toThrow(/asynchronous/);
});

it("judges the defaults together, for a rule on the whole state", async () => {
  const schema = z
    .object({ low: z.number(), high: z.number() })
    .refine(({ low, high }) => low < high);
  const dict = await openTestDict({ schema, initial: { low: 1, high: 2 } });
  expect(dict.get([])).toEqual({ low: 1, high: 2 });
});

it("judges each key of a Map and of a record", async () => {
  const schema = z.object({
    byId: z.record(z.string().max(2), z.number()),
    byDay: z.map(z.date(), z.number()),
  });
  const dict = await openTestDict({ schema, initial: { byId: {}, byDay: new Map() } });
  dict.set(["byId", 12], 1);
  dict.set(["byDay", new Date(1)], 1);
  expect(() => dict.set(["byId", "long"], 1)).toThrow('["byId","long"]');
  expect(() => dict.set(["byDay", "today"], 1)).toThrow('["byDay","today"]');
});

it("does not go through an array for a length rule, nor for a shift inside one item", async () => {
  let checked = 0;
  const item = z.object({ title: z.string().refine(() => ++checked), tags: z.array(z.number()) });
  const list = Array.from({ length: 50 }, () => ({ title: "a", tags: [1, 2] }));
  const dict = await openTestDict({
    schema: z.object({ list: z.array(item).max(100) }),
    initial: { list },
  });
  checked = 0;
  dict.push("list", list[0]);
  dict.transact(() => {
    dict.set(["list", 3, "title"], "b");
    dict.delete(["list", 3, "tags", 0]);
  });
  expect(checked).toBe(2);
});
