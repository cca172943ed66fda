// Compiled by types.test.ts against the built package, and never run.
import { openDict } from "daybook";
import { z } from "zod";

type Same<Left, Right> =
  (<Probe>() => Probe extends Left ? 1 : 2) extends <Probe>() => Probe extends Right ? 1 : 2
    ? true
    : false;
declare function expectType<Expected>(): <Actual>(
  actual: Actual,
  ...mismatch: Same<Actual, Expected> extends true ? [] : [never]
) => void;

interface Folder {
  name: string;
  children: Folder[];
}

interface State {
  tasks: { title: string; due?: Date }[];
  tags: Set<string>;
  scores: Map<number, { best: bigint }>;
  byId: Record<string, { done: boolean }>;
  settings?: { theme: "light" | "dark" };
  count: number;
  tree: Folder;
}

const dict = await openDict<State>("typed", { initial: { tasks: [], count: 0 } });
declare const index: number;
declare const id: string;

expectType<number>()(dict.get("count"));
expectType<string>()(dict.get(["tasks", index, "title"]));
expectType<bigint>()(dict.get(["scores", 1, "best"]));
expectType<boolean>()(dict.get(["byId", id, "done"]));
expectType<"light" | "dark" | null>()(dict.getOr(["settings", "theme"], null));
expectType<ReadonlySet<string>>()(dict.get("tags"));
expectType<string>()(dict.get(["tree", "children", 0, "children", 1, "name"]));
expectType<string>()(dict.pop("tags", "a"));
expectType<{ best: bigint }>()(dict.pop("scores", 1));
expectType<number>()(dict.increment("count", 2));
expectType<number>()(dict.get([]).count);
dict.set(["settings", "theme"], "dark");
dict.set("tasks", dict.get("tasks"));
dict.push("tasks", { title: "a" });
dict.splice(["tasks", 0, "title"], 0, 1, "b");
dict.subscribe("count", (count) => expectType<number | undefined>()(count));

// @ts-expect-error a Map takes no items
dict.push("scores", 1);
// @ts-expect-error a misspelt key
dict.get("cuont");
// @ts-expect-error a misspelt key further down
dict.get(["tasks", 0, "titel"]);
// @ts-expect-error a value of the wrong type
dict.set(["settings", "theme"], "blue");
// @ts-expect-error an item of the wrong type
dict.push("tags", 1);
// @ts-expect-error a surplus argument
dict.delete("byId", id);
// @ts-expect-error results are read-only
dict.get("tasks")[0].title = "changed";
// @ts-expect-error a default for a key that the state lacks
await openDict<State>("typed", { initial: { other: 1 } });

const whole = await openDict("zod", { schema: z.object({ names: z.array(z.string()) }) });
expectType<string>()(whole.get(["names", 0]));
// @ts-expect-error a misspelt key
whole.get("nmaes");

const byKey = await openDict("standard", { schema: { age: z.number() }, initial: { age: 1 } });
// @ts-expect-error a value of the wrong type
byKey.set("age", "old");

const untyped = await openDict("untyped", { initial: { a: 1 } });
untyped.set(["any", "path", 0], new Set());
untyped.push(["any", "list"], untyped.get("b").c);
