import { checkSettings } from "#check-settings";
import type { Filter, Handler } from "../handler.js";
import {
  levels as standardLevels,
  resolveLevel,
  type Level,
  type LevelTable,
} from "../records/levels.js";
import type { RecordFactory } from "../records/make-record.js";
import type { Serializer } from "../records/snapshot.js";
import { getRegistry } from "./registry.js";
import { callHandler } from "./report.js";
import {
  forgetPlans,
  getNode,
  handlersOf,
  levelsOf,
  type LoggerNode,
  type LoggerTree,
  type NodeSettings,
} from "./tree.js";

/** What can be set on a logger. */
export interface LoggerSettings {
  readonly level?: Level;
  /** A list, or handlers by name. */
  readonly handlers?: readonly Handler[] | Readonly<Record<string, Handler>>;
  /** The names of loggers that are passed the records that this one accepts. */
  readonly children?: readonly string[];
  /** Whether records climb on to the logger's ancestors. They do by default. */
  readonly propagate?: boolean;
  /** This logger's calls at this level and above throw after logging. It is not inherited. */
  readonly throwAt?: Level;
  /** Keys or dotted runs of keys to hide, at any depth and in any letter case. `*` is any key. */
  readonly redact?: readonly string[];
  /** By a field's name, functions that return what to log in its place. Descendants inherit them. */
  readonly serializers?: Readonly<Record<string, Serializer>>;
  /** A record that one of these refuses goes no further than this logger, nor to its handlers. */
  readonly filters?: readonly Filter[];
  /** Tags for every record of this logger and its descendants. */
  readonly tags?: object;
  /** Levels to add, for this logger and its descendants. */
  readonly levels?: Readonly<Record<string, number>>;
  /** Adds attributes to the records of this logger and its descendants. */
  readonly record?: RecordFactory;
}

/** Lays settings over a node's own. Throws if they are not valid. */
export function assignSettings(node: LoggerNode, settings: LoggerSettings): void {
  checkSettings(settings, node.name);
  const levels = { ...node.settings.levels };
  for (const [name, number] of Object.entries(settings.levels ?? {})) {
    const standard = (standardLevels as LevelTable)[name.toLowerCase()];
    if (!(number > 0) || (typeof standard === "number" && standard !== number)) {
      throw new RangeError(`Level "${name}" needs a new name and a number above 0.`);
    }
    levels[name.toLowerCase()] = number;
  }
  settings = { ...node.settings, ...settings };
  // Spreading names a list's handlers by their positions.
  node.settings = { ...settings, levels, handlers: { ...settings.handlers } } as NodeSettings;
}

/**
 * Lays settings over those of some loggers, after `prepare`, all or nothing. Then it closes the
 * handlers that nothing uses any more, and opens the new ones.
 */
export function change(
  tree: LoggerTree,
  loggers: Readonly<Record<string, LoggerSettings>>,
  prepare?: () => void,
): void {
  const inUse = () => new Set([...getRegistry().trees.values()].flatMap(handlersOf));
  const usedBefore = inUse();
  const nodes = Object.keys(loggers).map((name) => getNode(tree, name));
  const before = [tree, ...tree.nodes.values()].map((part) => [part, { ...part }] as const);
  try {
    prepare?.();
    for (const node of nodes) assignSettings(node, loggers[node.name]!);
    // Only now, since one logger may use a level that another adds.
    for (const node of nodes) {
      check(node);
      resolveAlias(node);
    }
  } catch (error) {
    for (const [part, saved] of before) Object.assign(part, saved);
    throw error;
  }
  forgetPlans(tree);
  const used = inUse();
  for (const handler of usedBefore) {
    if (!used.has(handler)) callHandler(handler, handler.close ? "close" : "flush");
  }
  for (const handler of used) {
    if (!usedBefore.has(handler)) callHandler(handler, "open");
  }
}

function check(node: LoggerNode): void {
  for (const handler of Object.values(node.settings.handlers!)) {
    if (!handler?.handle) {
      throw new TypeError(`A handler of "${node.name}" needs a handle method.`);
    }
    resolveLevel(handler.level ?? 0, levelsOf(node));
  }
  resolveLevel(node.settings.level ?? 0, levelsOf(node));
  resolveLevel(node.settings.throwAt ?? 0, levelsOf(node));
  const { redact, children, filters, serializers } = node.settings;
  if (!isListOf("string", redact) || !isListOf("string", children)) {
    throw new TypeError(`redact and children of "${node.name}" need a list of strings.`);
  }
  if (!isListOf("function", filters) || !isListOf("function", Object.values(serializers ?? {}))) {
    throw new TypeError(`filters and serializers of "${node.name}" need functions.`);
  }
}

function isListOf(type: string, list: readonly unknown[] | undefined): boolean {
  return !list || (Array.isArray(list) && list.every((item) => typeof item === type));
}

/** An older copy of the package reads these settings too, and knows no level by an alias. */
function resolveAlias(node: LoggerNode): void {
  const { level } = node.settings;
  const table = levelsOf(node);
  if (typeof level === "string" && !Object.hasOwn(table, level.toLowerCase())) {
    node.settings = { ...node.settings, level: resolveLevel(level, table) };
  }
}
