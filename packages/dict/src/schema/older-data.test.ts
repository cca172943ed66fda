import { memoryStorage } from "@daybook/storage";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { openTestDict } from "../../../../test/support/dicts.mjs";
import { startSyncServer } from "../../../../test/support/sync.mjs";

async function openOver(stored, options) {
  const storage = memoryStorage();
  const earlier = await openTestDict({ storage });
  earlier.set([], stored);
  await earlier.close();
  return openTestDict({ storage, ...options });
}

const task = z.object({ id: z.number(), title: z.string(), done: z.boolean().optional() });
const older = { id: 1, name: "from last year" };
const tasks = [{ id: 0, title: "a" }, older, { id: 2, title: "c" }];
const hasDistinctIds = (items) => new Set(items.map(({ id }) => id)).size === items.length;
const list = z.array(task);
const opaque = (schema) => ({ "~standard": { validate: schema["~standard"].validate } });

describe.each(
  Object.entries({
    "no rule": z.object({ tasks: list, count: z.number() }),
    "a length rule": z.object({ tasks: list.max(10), count: z.number() }),
    "a refinement": z.object({ tasks: list.refine(hasDistinctIds), count: z.number() }),
    "a refined wrapper": z.object({ tasks: list.optional().refine(Boolean), count: z.number() }),
    "a refined root": z.object({ tasks: list, count: z.number() }).refine(({ count }) => count < 9),
    "a refinement that trips over it": z.object({
      tasks: list.refine((items) => items.every(({ title }) => title.length < 9)),
      count: z.number(),
    }),
    "another library's schema for each key": { tasks: opaque(list), count: opaque(z.number()) },
    "another library's schema for all": opaque(z.object({ tasks: list, count: z.number() })),
  }),
)("a record of an older shape, under %s", (_name, schema) => {
  const open = () => openOver({ tasks }, { schema, initial: { tasks: [], count: 0 } });

  it("lets the dict open, and takes each write that adds no problem", async () => {
    const dict = await open();
    dict.increment("count");
    dict.set(["tasks", 0, "title"], "b");
    dict.set(["tasks", 1, "done"], true);
    dict.set(["tasks", 1], { ...older, done: false });
    dict.push("tasks", { id: 3, title: "d" });
    dict.splice("tasks", 0, 0, { id: 4, title: "e" });
    dict.transact(() => {
      dict.set(["tasks", 3, "done"], true);
      dict.delete(["tasks", 0]);
    });
    dict.set("tasks", dict.get("tasks").slice(1));
    expect(dict.get("tasks").map(({ id }) => id)).toEqual([1, 2, 3]);
    dict.set(["tasks", 0, "title"], "mended");
  });

  it("refuses each write that adds one, by its place", async () => {
    const dict = await open();
    const another = { id: 7, name: "old too" };
    expect(() => dict.set(["tasks", 0, "title"], 5)).toThrow('["tasks",0,"title"]');
    expect(() => dict.set(["tasks", 1, "title"], 5)).toThrow('["tasks",1,"title"]');
    expect(() => dict.set(["tasks", 1, "done"], 5)).toThrow('["tasks",1,"done"]');
    expect(() => dict.push("tasks", another)).toThrow('["tasks",3,"title"]');
    expect(() => dict.splice("tasks", 2, 0, another)).toThrow('["tasks",2,"title"]');
    expect(() => dict.set("tasks", [...tasks, another])).toThrow('["tasks",3,"title"]');
    const mendOneAndBreakAnother = () => {
      dict.set(["tasks", 1, "title"], "mended");
      dict.delete(["tasks", 2, "title"]);
    };
    expect(() => dict.transact(mendOneAndBreakAnother)).toThrow('["tasks",2,"title"]');
    expect(dict.get([])).toEqual({ tasks, count: 0 });
  });
});

it("holds to a refinement that zod passes over beside such a record", async () => {
  const schema = z.object({ tasks: list.refine(hasDistinctIds, "ids must differ") });
  const dict = await openOver({ tasks }, { schema });
  expect(() => dict.push("tasks", { id: 2, title: "twin" })).toThrow("ids must differ");
  expect(() => dict.set(["tasks", 0, "id"], 2)).toThrow("ids must differ");
});

it("lets a record be mended under a refinement that was broken already", async () => {
  const schema = z.object({ tasks: list.refine(hasDistinctIds) });
  const dict = await openOver({ tasks: [...tasks, tasks[0]] }, { schema });
  dict.set(["tasks", 1, "title"], "mended");
  expect(dict.get(["tasks", 1, "title"])).toBe("mended");
});

it("takes a step toward a bound that is passed already, and none away from it", async () => {
  const schema = z.object({
    few: z.array(z.number()).max(1),
    tags: z.set(z.number()).max(1),
    score: z.number().max(10),
    text: z.string().min(5),
  });
  const stored = { few: [1, 2, 3], tags: new Set([1, 2, 3]), score: 20, text: "ab" };
  const dict = await openOver(stored, { schema });
  dict.set(["few", 0], 5);
  dict.pop("few");
  dict.pop("tags", 1);
  dict.increment("score", -1);
  dict.splice("text", 0, 0, "c");
  expect(() => dict.push("few", 4)).toThrow("Too big");
  expect(() => dict.push("tags", 4)).toThrow("Too big");
  expect(() => dict.increment("score")).toThrow("Too big");
  expect(() => dict.splice("text", 0, 1)).toThrow("Too small");
  expect(dict.get([])).toEqual({ few: [5, 2], tags: new Set([2, 3]), score: 19, text: "cab" });
});

it("refuses one wrong value in the place of another", async () => {
  const dict = await openOver({ name: 1 }, { schema: { name: z.string() } });
  expect(() => dict.set("name", 2)).toThrow('["name"]');
});

it("lets unknown keys go one at a time", async () => {
  const schema = z.object({ user: z.strictObject({}) });
  const dict = await openOver({ user: { a: 1, b: 2, c: 3 } }, { schema });
  dict.delete(["user", "a"]);
  dict.set("user", { c: 3 });
  expect(() => dict.set("user", { d: 4 })).toThrow("Unrecognized");
});

it("does not excuse a broken rule by the fields that were missing before", async () => {
  const schema = z
    .object({ low: z.number(), high: z.number() })
    .refine(({ low, high }) => low < high, "out of order");
  await expect(openTestDict({ schema, initial: { low: 5, high: 1 } })).rejects.toThrow("order");
  const dict = await openTestDict({ schema });
  dict.set("low", 5);
  expect(() => dict.set("high", 1)).toThrow("out of order");
});

it("is judged alike by a server", async () => {
  const host = await startSyncServer();
  const dict = await host.open();
  dict.set("tasks", tasks);
  await dict.sync();
  await host.replace({ rules: { schema: z.object({ tasks: list.max(10) }) } });
  dict.push("tasks", { id: 3, title: "d" });
  dict.push("tasks", older);
  await dict.sync();
  expect(dict.get("tasks")).toHaveLength(4);
  expect(dict.rejected.map(({ reason }) => reason)).toEqual([
    expect.stringContaining('["tasks",4,"title"]'),
  ]);
});
