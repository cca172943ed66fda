import type { Handler } from "./handler.js";
import { levels, resolveLevel, type Level } from "./levels.js";
import type { RecordFactory } from "./make-record.js";
import { getRegistry } from "./registry.js";
import { callHandler } from "./report.js";
import {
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

/** Lays settings over a node's own. Call it inside `change`, which checks the result. */
export function assignSettings(node: LoggerNode, settings: LoggerSettings): void {
  const added = { ...node.settings.levels };
  for (const [name, number] of Object.entries(settings.levels ?? {})) {
    const key = name.toLowerCase();
    if (!(number > 0) || (key in levels && resolveLevel(key) !== number)) {
      throw new RangeError(`Level "${name}" needs a new name and a number above 0.`);
    }
    added[key] = number;
  }
  const merged = { ...node.settings, ...settings, levels: added };
  // Spreading names a list's handlers by their positions.
  node.settings = { ...merged, handlers: { ...merged.handlers } } as NodeSettings;
}

/**
 * Makes a change to a tree, all or nothing. Then it lets go of the handlers that nothing uses any
 * more, by closing or just flushing them, and opens the new ones.
 */
export function change(
  tree: LoggerTree,
  edit: () => void,
  release: "close" | "flush" = "close",
): void {
  const { trees } = getRegistry();
  const inUse = () => new Set([tree, ...trees.values()].flatMap(handlersOf));
  const usedBefore = inUse();
  const treeBefore = { ...tree };
  const before = new Map([...tree.nodes.values()].map((node) => [node, node.settings]));
  try {
    edit();
    for (const node of tree.nodes.values()) if (node.settings !== before.get(node)) check(node);
  } catch (error) {
    Object.assign(tree, treeBefore);
    for (const node of tree.nodes.values()) node.settings = before.get(node) ?? {};
    throw error;
  }
  for (const node of tree.planned.splice(0)) {
    node.plan = undefined;
    node.threshold = 0;
  }
  const used = inUse();
  for (const handler of usedBefore) {
    if (!used.delete(handler)) callHandler(handler, handler.close ? release : "flush");
  }
  for (const handler of used) callHandler(handler, "open");
}

function check(node: LoggerNode): void {
  const { level, throwAt, handlers = {}, redact = [], children = [] } = node.settings;
  const named = [level, throwAt];
  for (const handler of Object.values(handlers)) {
    if (typeof handler?.handle !== "function") {
      throw new TypeError(`A handler of "${node.name}" has no handle method.`);
    }
    named.push(handler.level);
  }
  for (const each of named) resolveLevel(each ?? 0, levelsOf(node));
  if (![redact, children].every((list) => list.every?.((item) => typeof item === "string"))) {
    throw new TypeError(`redact and children of "${node.name}" must be lists of strings.`);
  }
}
