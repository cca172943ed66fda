import { levels } from "@daybook/core";
import type { LevelTable, LoggerSettings } from "@daybook/core";
import { count, data, flag, label, level, list, mapOf, text } from "./fields.js";
import { maxDepth } from "./limits.js";
import { describeUnknown } from "./nearest-name.js";
import { filter, serializer } from "./rules.js";
import type { Site } from "./site.js";
import type { NamedStore, Stores } from "./stores.js";

export interface DeclaredLogger {
  readonly settings: LoggerSettings;
  readonly stores: readonly NamedStore[];
}

type Sites = ReadonlyMap<string, Site>;

/** The levels that loggers add, which must be known before any `level` is read. */
export function addedLevels(loggers: Sites): LevelTable {
  const sites = [...loggers.values()].flatMap((logger) => logger.peek("levels")?.entries() ?? []);
  const added = sites.map(([name, site]) => {
    const key = name.toLowerCase();
    const number = site.parse(count());
    if (Object.hasOwn(levels, key)) site.complain(`"${key}" is a standard level.`);
    return [key, number ?? 1] as const;
  });
  return Object.fromEntries(added);
}

export function readLogger(site: Site, loggers: Sites, stores: Stores): DeclaredLogger | undefined {
  const found = site.read(
    {
      level,
      stores: list((item) => stores.find(item)),
      children: list(loggerName(loggers)),
      propagate: flag(),
      throwAt: level,
      redact: list(text()),
      serializers: mapOf(serializer),
      filters: list(filter),
      tags: data(),
      levels: mapOf(count()),
    },
    { aliases: { handlers: "stores" } },
  );
  if (!found) return undefined;
  const { stores: own, ...settings } = found;
  const handlers = Object.fromEntries((own ?? []).map(({ name, handler }) => [name, handler]));
  const propagate = settings.propagate ?? !(own ?? settings.children);
  return { settings: { ...settings, handlers, propagate }, stores: own ?? [] };
}

export function loggerName(loggers: Sites) {
  return (site: Site): string | undefined => {
    const name = site.parse(label());
    if (name === undefined || loggers.has(name)) return name;
    return site.complain(describeUnknown("logger", name, loggers.keys()));
  };
}

const childrenOf = (logger: Site | undefined) => logger?.peek("children")?.items() ?? [];

/** Complains at each child that closes a cycle, or that makes a line of children too long. */
export function checkChildren(loggers: Sites): void {
  const generationsBelow = new Map<string, number>();
  function visit(way: readonly string[]): void {
    const name = way.at(-1)!;
    if (generationsBelow.has(name)) return;
    let generations = 0;
    for (const site of childrenOf(loggers.get(name))) {
      const child = String(site.value);
      const longer = [...way, child];
      const start = way.indexOf(child);
      if (start >= 0)
        site.complain(`The children form a cycle: ${longer.slice(start).join(" -> ")}.`);
      else if (way.length + (generationsBelow.get(child) ?? 0) > maxDepth) {
        site.complain(`Children may go ${maxDepth} deep.`);
      } else {
        visit(longer);
        generations = Math.max(generations, generationsBelow.get(child)! + 1);
      }
    }
    generationsBelow.set(name, generations);
  }
  for (const name of loggers.keys()) visit([name]);
}

/** The logger that stands as the root when `default` names none. */
export function impliedDefault(loggers: Sites): string {
  const children = new Set(
    [...loggers.values()].flatMap(childrenOf).map(({ value }) => String(value)),
  );
  const first = [...loggers.keys()].find((name) => !children.has(name));
  return loggers.has("root") ? "root" : (first ?? "root");
}
