import type { Filter, Handler } from "../handler.js";
import { levels, type Level, type LevelTable } from "../records/levels.js";
import type { RecordFactory } from "../records/make-record.js";
import type { Serializer } from "../records/snapshot.js";
import type { Plan, Route } from "./plan.js";

/** What has been set on one logger. It is replaced whole, so that a bad change can be undone. */
export interface NodeSettings {
  readonly level?: Level;
  readonly handlers?: Readonly<Record<string, Handler>>;
  readonly children?: readonly string[];
  readonly propagate?: boolean;
  readonly throwAt?: Level;
  readonly redact?: readonly string[];
  readonly serializers?: Readonly<Record<string, Serializer>>;
  readonly filters?: readonly Filter[];
  readonly tags?: object;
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
  /** What `loggerOf` hands out for this node. */
  logger?: object;
  /** The `planVersion` of the copy of the package that made `logger`. */
  loggerVersion?: number;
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
  if (!node) {
    node = { name, tree, settings: {}, threshold: 0 };
    tree.nodes.set(name, node);
  }
  return node;
}

/**
 * A logger, its dotted ancestors, the logger that stands as the root, and the root. A record climbs
 * this way as far as the stand-in; added levels, tags and redaction are inherited from all of it.
 */
export function lineage(node: LoggerNode): LoggerNode[] {
  const nodes = [];
  for (const start of [node.name, node.tree.top, rootName]) {
    for (let name = start; name; name = parentName(name)) nodes.push(getNode(node.tree, name));
  }
  return nodes;
}

/** The part of the lineage that a record climbs: as far as the root, or a logger that stops it. */
export function climb(origin: LoggerNode): LoggerNode[] {
  const nodes = lineage(origin);
  const isLast = (node: LoggerNode) =>
    node.settings.propagate === false || node.name === node.tree.top;
  return nodes.slice(0, nodes.findIndex(isLast) + 1);
}

function parentName(name: string): string {
  return name.slice(0, Math.max(name.lastIndexOf("."), 0));
}

export function levelsOf(node: LoggerNode): LevelTable {
  return lineage(node).reduce<LevelTable>(
    (nearer, each) => ({ ...levels, ...each.settings.levels, ...nearer }),
    levels,
  );
}

/** Makes each logger work out its routes again at its next call. */
export function forgetPlans(tree: LoggerTree): void {
  for (const node of tree.nodes.values()) {
    node.plan = undefined;
    node.threshold = 0;
  }
}

export function handlersOf(tree: LoggerTree): Handler[] {
  const tables = [...tree.nodes.values()].map((node) => node.settings.handlers);
  return [tree.stores, ...tables].flatMap((table) => Object.values(table ?? {}));
}
