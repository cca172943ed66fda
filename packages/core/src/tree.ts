import type { Handler } from "./handler.js";
import type { JsonObject } from "./json.js";
import { levels, type Level, type LevelTable } from "./levels.js";
import type { Logger } from "./logger.js";
import type { RecordFactory } from "./make-record.js";
import type { Plan } from "./routing.js";

/** What has been set on one logger. It is replaced whole, so that a bad change can be undone. */
export interface NodeSettings {
  readonly level?: Level;
  readonly handlers?: Readonly<Record<string, Handler>>;
  readonly children?: readonly string[];
  readonly propagate?: boolean;
  readonly throwAt?: Level;
  readonly redact?: readonly string[];
  readonly tags?: JsonObject;
  readonly levels?: LevelTable;
  readonly record?: RecordFactory;
}

/** The state behind a logger and all of its `with` views. */
export interface LoggerNode {
  readonly name: string;
  readonly tree: LoggerTree;
  /** The dotted parent. */
  readonly parent: LoggerNode | undefined;
  settings: NodeSettings;
  /** Calls below this level do nothing. It is 0 while there is no plan, so that a call makes one. */
  threshold: number;
  plan: Plan | undefined;
  logger: Logger | undefined;
}

/** The loggers of one namespace. */
export interface LoggerTree {
  readonly nodes: Map<string, LoggerNode>;
  /** The nodes whose plans a change must discard. */
  readonly planned: LoggerNode[];
  /** The name of the logger that stands as the root. */
  top: string;
  stores: Readonly<Record<string, Handler>>;
  /** The loggers that the last configuration named. */
  declared: readonly string[];
}

export const rootName = "root";

export function getNode(tree: LoggerTree, name: string): LoggerNode {
  name ||= rootName;
  let node = tree.nodes.get(name);
  if (!node) {
    const parent = name === rootName ? undefined : getNode(tree, name.replace(/\.?[^.]*$/, ""));
    node = { name, tree, parent, settings: {}, threshold: 0, plan: undefined, logger: undefined };
    tree.nodes.set(name, node);
  }
  return node;
}

/** The way that a record climbs: the logger, its dotted ancestors, and the root or its stand-in. */
export function climb(node: LoggerNode): LoggerNode[] {
  const { tree, parent, name } = node;
  if (name === tree.top) return [node];
  return [node, ...climb(parent?.parent ? parent : getNode(tree, tree.top))];
}

/** The loggers from which one inherits added levels, redaction and a record factory, nearest first. */
export function lineage(node: LoggerNode): LoggerNode[] {
  const nodes = climb(node);
  for (let above = node.parent; above; above = above.parent) nodes.push(above);
  return [...new Set(nodes)];
}

export function levelsOf(node: LoggerNode): LevelTable {
  return lineage(node).reduce<LevelTable>(
    (nearer, { settings }) => ({ ...levels, ...settings.levels, ...nearer }),
    levels,
  );
}

export function handlersOf(tree: LoggerTree): Handler[] {
  const tables = [...tree.nodes.values()].map((node) => node.settings.handlers ?? {});
  return [tree.stores, ...tables].flatMap((table) => Object.values(table));
}
