// Filters and serializers. In code they are functions; these are the forms that YAML can hold.
import { compileQuery, type Filter, type Serializer } from "@daybook/core";
import { data, label, list } from "./fields.js";
import type { Site } from "./site.js";
import { isSettings } from "./variables.js";

/** A function, or the values that a record's fields and tags must have (`only`) or not (`except`). */
export function filter(site: Site): Filter | undefined {
  if (typeof site.value === "function") return site.value as Filter;
  const advice = "Expected only or except, as in { except: { path: /health } }.";
  if (!isSettings(site.value)) return site.complain(advice);
  const given = site.read({ only: condition, except: condition });
  if (!given) return undefined;
  if (Object.keys(given).length === 0) return site.complain(advice);
  const { only = () => true, except = () => false } = given;
  return (record) => only(record) && !except(record);
}

/** Every record would meet an empty condition, and `except` would then drop them all. */
function condition(site: Site): Filter | undefined {
  const filter = site.parse(data());
  if (!filter) return undefined;
  if (Object.keys(filter).length === 0) return site.complain("Name a field or a tag to compare.");
  return site.attempt(() => compileQuery({ filter }));
}

/** A function, or the names of the fields to keep. What is not an object is kept as it is. */
export function serializer(site: Site): Serializer | undefined {
  if (typeof site.value === "function") return site.value as Serializer;
  const names = site.parse(list(label())) ?? [];
  return function keepNamed(value: unknown): unknown {
    if (Array.isArray(value)) return value.map(keepNamed);
    if (typeof value !== "object" || value === null) return value;
    return Object.fromEntries(names.map((name) => [name, Reflect.get(value, name)]));
  };
}
