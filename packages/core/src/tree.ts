import type { Handler } from "./handler.js";
import type { JsonObject } from "./json.js";
import { levels, type Level, type LevelTable } from "./levels.js";
import type { Logger } from "./logger.js";
import type { RecordFactory } from "./make-record.js";
import type { Plan, Route } from "./routing.js";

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
  settings: NodeSettings;
  /** Calls below this level do nothing. It is 0 while there is no plan, so that a call makes one. */
  threshold: number;
  plan?: Plan;
  logger?: Logger;
}

/** The loggers of one namespace. */
export interface LoggerTree {
  readonly nodes: Map<string, LoggerNode>;
  /** The name of the logger that stands as the root. */
  top: string;
  stores?: Readonly<Record<string, Handler>>;
  /** While a test captures records: the routes that stand in for every logger's own. */
  routes?: readonly Route[];
  /** The loggers that the last configuration named. */
  loggers?: object;
}

export const rootName = "root";

export function getNode(tree: LoggerTree, name: string): LoggerNode {
  let node = tree.nodes.get(name);
  if (!node) tree.nodes.set(name, (node = { name, tree, settings: {}, threshold: 0 }));
  return node;
}

/**
 * A logger, its dotted ancestors, the logger that stands as the root, and the root. A record climbs
 * this way as far as the stand-in; added levels, tags and redaction are inherited from all of it.
 */
export function lineage(node: LoggerNode): LoggerNode[] {
  const nodes = [];
  for (let each of [node.name, node.tree.top, rootName]) {
    for (; each; each = each.replace(/\.?[^.]*$/, "")) nodes.push(getNode(node.tree, each));
  }
  return nodes;
}

export function levelsOf(node: LoggerNode): LevelTable {
  return lineage(node).reduce<LevelTable>(
    (nearer, each) => ({ ...levels, ...each.settings.levels, ...nearer }),
    levels,
  );
}

export function handlersOf(tree: LoggerTree): Handler[] {
  const tables = [...tree.nodes.values()].map((node) => node.settings.handlers);
  return [tree.stores, ...tables].flatMap((table) => Object.values(table ?? {}));
}
