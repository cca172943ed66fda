// Compiled by types.test.ts against the built package, and never run.
import { openDict, type DeepReadonly, type LoggedDict, type Path, type PathIn } from "daybook";
import { z } from "zod";

declare function accept<Expected>(value: Expected): void;

// Recursive types
type Json = null | boolean | number | string | Json[] | { [key: string]: Json };
type Expression = number | [operator: string, left: Expression, right: Expression];
type Nested = string | Set<Nested> | Map<string, Nested> | readonly Nested[];
declare const json: Json;
declare const expression: Expression;
declare const nested: Nested;

const documents = await openDict<{
  one: Json;
  all: Json[];
  byId: Record<string, Json>;
  expression: Expression;
  nested: Nested;
}>("recursive", { initial: { one: json, all: [json], byId: { a: json } } });
documents.set("one", json);
documents.set("one", { a: [1, { b: null }] });
documents.set(["one", "a", 0, "b"], json);
documents.set(["byId", "a"], documents.get("one"));
documents.push("all", json);
documents.set("expression", expression);
documents.set("nested", nested);
documents.subscribe([], (state) => accept<DeepReadonly<Json> | undefined>(state?.one));
// @ts-expect-error a Date is not JSON
documents.set("one", { a: [new Date()] });

const free = await openDict("zod", { schema: z.object({ data: z.json() }), initial: { data: [] } });
free.set("data", json);
free.set("data", free.get("data"));
// @ts-expect-error a bigint is not JSON
free.set("data", [1n]);

// Classes with private members
declare class Money {
  // eslint-disable-next-line no-unused-private-class-members -- it only makes the type nominal
  #cents: bigint;
  add(other: Money): Money;
}
declare class Account {
  private secret: string;
  name: string;
}

interface Report {
  title: string;
  pages: number;
  tags: string[];
  due?: Date;
}

interface State {
  price: Money;
  accounts: Account[];
  pair: [number, Money];
  reports: Record<string, Report>;
  drafts: Report[];
  byNumber: Map<number, Report>;
  settings?: { theme: "light" | "dark"; size: number };
}

const dict = await openDict<State>("generic");
accept<Money>(dict.get("price"));
accept<Money>(dict.get([]).price);
accept<Account>(dict.get(["accounts", 0]));
accept<readonly [number, Money]>(dict.get("pair"));
dict.set("price", dict.get("price").add(dict.get(["pair", 1])));
// @ts-expect-error a look-alike is not an Account
dict.push("accounts", { name: "a" });
// @ts-expect-error a tuple is read-only too
dict.get("pair")[0] = 1;

// Generic keys
declare const id: string;
type Settings = NonNullable<State["settings"]>;

export function setField<Key extends keyof Report>(key: Key, value: Report[Key]) {
  dict.set(["reports", id, key], value);
  dict.set(["drafts", 0, key], value);
  dict.set(["byNumber", 0, key], value);
  dict.ensure(["reports", id, key], value);
  dict.set(["reports", id, key], dict.get(["drafts", 0, key]));
  accept<DeepReadonly<Report[Key]>>(dict.get(["reports", id, key]));
  if (dict.has(["reports", id, key])) dict.delete(["reports", id, key]);
  // @ts-expect-error the key may be of another field than a number's
  dict.set(["reports", id, key], 5);
  // @ts-expect-error the key is not one of this object's
  dict.set(["settings", key], value);
}

export function setSetting<Key extends keyof Settings>(key: Key, value: Settings[Key]) {
  dict.set(["settings", key], value);
}

export function setTop<Key extends keyof State>(key: Key, value: State[Key]) {
  dict.set([key], value);
  dict.set(key, dict.get(key));
  dict.subscribe(key, () => {});
  // @ts-expect-error the key may be of another value than a list's
  dict.set(key, []);
}

export function rename<Id extends string, Index extends number>(reportId: Id, index: Index) {
  dict.set(["reports", reportId, "title"], dict.get(["drafts", index, "title"]));
}

export function read<const At extends Path>(path: PathIn<State, At>) {
  return dict.get(path);
}
accept<number>(read(["reports", id, "pages"]));

// A typed dict where any dict will do
accept<LoggedDict>(dict);
accept<LoggedDict[]>([dict, documents, free, await openDict("untyped")]);
export function anyDict<Shape extends object>(typed: LoggedDict<Shape>, untyped: LoggedDict) {
  accept<LoggedDict>(typed);
  untyped.set(["any", 0], untyped.get("other").field);
}
// @ts-expect-error one typed dict is not another
accept<LoggedDict<{ other: number }>>(dict);

// None of that lets a wrong value through
// @ts-expect-error a value of another key
dict.set(["settings", "size"], dict.get("price"));
// @ts-expect-error an array's length is no key
dict.set(["drafts", "length"], 0);
// @ts-expect-error nothing is inside text
dict.get(["drafts", 0, "title", "length"]);
const records = await openDict<Record<string, Report>>("records");
// @ts-expect-error a record in the place of its field
records.set([id, "title"], records.get(id));

type Shape = { kind: "circle"; radius: number } | { kind: "square"; side: number };
const mixed = await openDict<{ shape: Shape; extra: { [key: string]: unknown; count: number } }>(
  "m",
);
accept<number>(mixed.get(["shape", "radius"]));
accept<number>(mixed.get(["extra", "count"]));
// @ts-expect-error a value of the wrong type
mixed.set(["shape", "radius"], "wide");
// @ts-expect-error nothing is inside a Date
dict.get(["drafts", 0, "due", "getTime", "name"]);
// @ts-expect-error a misspelt key in the middle
dict.get(["drafts", 0, "tgas", 0]);
