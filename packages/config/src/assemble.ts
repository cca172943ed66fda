import { environment } from "#platform";
import { callHandler, consoleHandler, levelsInUse } from "@daybook/core";
import { ConfigError, type ConfigProblem } from "./config-error.js";
import { ignored, label, list } from "./fields.js";
import { maxDepth, maxProblems } from "./limits.js";
import {
  addedLevels,
  checkChildren,
  impliedDefault,
  loggerName,
  readLogger,
  type DeclaredLogger,
} from "./loggers.js";
import type { ConfigOptions } from "./options.js";
import { Site, type Reading } from "./site.js";
import type { ConfigSource } from "./source.js";
import { Stores, type NamedStore } from "./stores.js";
import { expandVariables } from "./variables.js";

/** A sound configuration, with its handlers made but not opened. */
export interface Assembly {
  readonly namespace: readonly string[];
  readonly default: string;
  readonly stores: readonly NamedStore[];
  readonly loggers: ReadonlyMap<string, DeclaredLogger>;
  readonly notes: readonly ConfigProblem[];
}

/**
 * Checks a configuration and makes its handlers, or throws a ConfigError. Built-in handlers touch
 * nothing until they are opened, so a trial has no effect at all.
 */
export function assemble(source: ConfigSource, options: ConfigOptions, isTrial: boolean): Assembly {
  const levels = levelsInUse();
  const reading: Reading = { options, isTrial, levels, problems: [], notes: [], made: [] };
  const locate = (remarks: Reading["problems"]) => {
    // A part that is read twice is complained of twice.
    const distinct = new Map(remarks.map((remark) => [JSON.stringify(remark), remark]));
    return [...distinct.values()]
      .slice(0, maxProblems)
      .map(({ path, message }) => source.problemAt(path, message))
      .sort((one, other) => (one.line ?? 0) - (other.line ?? 0));
  };

  const data = expandVariables(source.data, options.env ?? environment(), (path, message) =>
    reading.problems.push({ path, message }),
  );
  const parts = reading.problems.length === 0 ? readTop(new Site(data, [], reading)) : undefined;
  if (parts && reading.problems.length === 0) return { ...parts, notes: locate(reading.notes) };
  for (const handler of reading.made) callHandler(handler, "close");
  throw new ConfigError(locate(reading.problems));
}

function readTop(top: Site): Omit<Assembly, "notes"> | undefined {
  if (top.value == null) return top.complain("The configuration is empty.");
  if (typeof top.value === "string") {
    return top.complain("Expected stores and loggers. To load a file by its path, use loadConfig.");
  }
  const { reading } = top;
  const sites = new Map(top.peek("loggers")?.entries());
  const readLater = () => undefined;
  const settings = top.read({
    namespace: list(label()),
    default: loggerName(sites),
    stores: readLater,
    loggers: readLater,
    suites: ignored("Daybook has no metric suites"),
  });
  // With a section misspelt, every reference to it would be reported too.
  if (!settings && !(top.peek("stores") && top.peek("loggers"))) return undefined;

  reading.levels = { ...reading.levels, ...addedLevels(sites) };
  const declared = new Stores(top.peek("stores"));
  const stores = declared.all();
  const loggers = new Map<string, DeclaredLogger>();
  for (const [name, site] of sites) {
    if (name.split(".").length > maxDepth) site.complain(`A name may have ${maxDepth} parts.`);
    const logger = readLogger(site, sites, declared);
    if (logger) loggers.set(name, logger);
  }
  checkChildren(sites);
  for (const { name } of stores.filter((store) => !declared.used.has(store.name))) {
    reading.notes.push({ path: ["stores", name], message: "No logger uses this store." });
  }

  const defaultName = settings?.default ?? impliedDefault(sites);
  if ([...sites.values()].every((site) => !site.peek("stores") && !site.peek("handlers"))) {
    loggers.set(defaultName, onConsole(loggers.get(defaultName)));
  }
  const namespace = [reading.options.namespace ?? settings?.namespace ?? []].flat();
  return { namespace, default: defaultName, stores, loggers };
}

/** A configuration that only sets levels keeps the console, as `configure` does. */
function onConsole(logger: DeclaredLogger | undefined): DeclaredLogger {
  const handler = consoleHandler();
  const level = logger?.settings.level ?? "info";
  return {
    settings: { ...logger?.settings, level, handlers: { console: handler } },
    stores: [{ name: "console", type: "console", handler, destination: "the console" }],
  };
}
