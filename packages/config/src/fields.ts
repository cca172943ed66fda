// The kinds of value that settings have. An environment variable is always text, so each kind is
// also read from text. No message quotes a value that might be a secret.
import {
  findLevel,
  levels,
  parseDuration,
  silent,
  type JsonObject,
  type Level,
} from "@daybook/core";
import type { ZodMiniType } from "zod/mini";
import { zod } from "#libraries";
import { describeUnknown, findSpelling } from "./nearest-name.js";
import type { Field, Site } from "./site.js";
import { isSettings } from "./variables.js";

/** Converts text where it can, then checks the result. */
function fromText<Value>(convert: (text: string) => unknown, schema: ZodMiniType<Value>) {
  const prepare = (value: unknown) =>
    typeof value === "string" ? convert(value.trim().toLowerCase()) : value;
  return zod().pipe(zod().transform(prepare), schema);
}

/** YAML reads 0123 as 123, so a number is not taken for text. */
export function text() {
  return zod().string({ error: "Expected text. If it looks like a number, put it in quotes." });
}

export function label() {
  const z = zod();
  const schema = z.union([z.string(), z.number(), z.boolean()], { error: "Expected text." });
  return z.pipe(schema, z.transform<string | number | boolean, string>(String));
}

/** Older YAML, which Journal.jl reads, also has yes, no, on and off. */
export function flag() {
  function convert(word: string): boolean | string {
    if (/^(true|yes|on|1)$/.test(word)) return true;
    return /^(false|no|off|0)$/.test(word) ? false : word;
  }
  return fromText(convert, zod().boolean({ error: "Expected true or false." }));
}

/** A whole number. Text may also have a unit, which `withUnit` reads. */
function quantity(least: number, error: string, withUnit?: (text: string) => number | undefined) {
  const convert = (given: string) =>
    /^\d+(\.\d+)?$/.test(given) ? Number(given) : Math.round(withUnit?.(given) ?? NaN);
  return fromText(convert, zod().int({ error }).check(zod().minimum(least, { error })));
}

export function count(least = 1) {
  return quantity(least, `Expected a whole number, ${least} or more.`);
}

export function duration() {
  return quantity(1, "Expected milliseconds, or a time such as 500ms, 5s or 2m.", parseDuration);
}

export function size() {
  return quantity(1, "Expected bytes, or a size such as 500KB or 5MB.", parseSize);
}

function parseSize(text: string): number | undefined {
  const [, amount, prefix] = /^(\d+(?:\.\d+)?) ?(?:b|([kmg])(?:i?b)?)$/.exec(text) ?? [];
  const power = prefix ? "kmg".indexOf(prefix) + 1 : 0;
  return amount === undefined ? undefined : Number(amount) * 1024 ** power;
}

export function data() {
  return zod().custom<JsonObject>(isSettings, { error: "Expected a map of keys and values." });
}

/** One of some names, in any letter case. */
export function choice<const Name extends string>(kind: string, names: readonly Name[]) {
  return (site: Site): Name | undefined => {
    const given = site.parse(label());
    if (given === undefined) return undefined;
    const found = findSpelling(given, names) as Name | undefined;
    return found ?? site.complain(describeUnknown(kind, given, names));
  };
}

export function list<Item>(item: Field<Item>) {
  return (site: Site): Item[] => site.items().flatMap((each) => each.parse(item) ?? []);
}

export function mapOf<Item>(item: Field<Item>) {
  return (site: Site) =>
    Object.fromEntries(site.entries().map(([key, each]) => [key, each.parse(item) as Item]));
}

export function flagOr<Other>(other: Field<Other>) {
  return (site: Site) => {
    const isFlag =
      typeof site.value === "boolean" || /^(true|false|yes|no)$/i.test(String(site.value));
    return isFlag ? site.parse(flag()) : site.parse(other);
  };
}

/** An added level becomes its number, which means the same on any logger or handler. */
export function level(site: Site): Level | undefined {
  const given = site.parse(label())?.trim();
  if (given === undefined) return undefined;
  const name = findSpelling(given, Object.keys(levels)) ?? given.toLowerCase();
  if (Object.hasOwn(levels, name)) return name;
  if (/^\d+(\.\d+)?$/.test(name)) return Number(name);
  const added = findLevel(name, site.reading.levels);
  // These three are Journal.jl's.
  if (added !== undefined || name === "unset") return added;
  if (name === "on" || name === "off") return name === "on" ? 1 : silent;
  return site.complain(describeUnknown("level", given, Object.keys(site.reading.levels)));
}

/** A key that Journal.jl has and that nothing here needs. */
export function ignored(reason: string) {
  return ({ path, reading }: Site): undefined => {
    reading.notes.push({ path, message: `Ignored: ${reason}.` });
  };
}
