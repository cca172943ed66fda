import { checkSettings } from "#platform";
import type { Handler } from "./handler.js";
import { findLevel, resolveLevel, type Level } from "./levels.js";
import type { RecordFactory } from "./make-record.js";
import { getRegistry } from "./registry.js";
import { callHandler } from "./report.js";
import {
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
    if (!(number > 0) || (findLevel(name) ?? number) !== number) {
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
    for (const node of nodes) check(node);
  } catch (error) {
    for (const [part, saved] of before) Object.assign(part, saved);
    throw error;
  }
  for (const node of tree.nodes.values()) {
    node.plan = undefined;
    node.threshold = 0;
  }
  const used = inUse();
  for (const handler of usedBefore) {
    if (!used.delete(handler)) callHandler(handler, handler.close ? "close" : "flush");
  }
  for (const handler of used) callHandler(handler, "open");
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
  if (
    [node.settings.redact, node.settings.children].some(
      (list) => list && !list.every?.((item) => typeof item === "string"),
    )
  ) {
    throw new TypeError(`redact and children of "${node.name}" need a list of strings.`);
  }
}
