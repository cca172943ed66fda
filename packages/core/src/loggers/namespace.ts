import { checkConfiguration } from "#check-settings";
import {
  configureTree,
  replaceTree,
  type Configuration,
  type NamespaceConfiguration,
} from "./configuration.js";
import type { Handler } from "../handler.js";
import { loggerOf, type Logger } from "./logger.js";
import { getRegistry } from "./registry.js";
import type { LoggerSettings } from "./settings.js";
import { getNode, handlersOf, rootName, type LoggerTree } from "./tree.js";

/** A separate hierarchy of loggers, with its own root and configuration. */
export interface Namespace {
  readonly getLogger: typeof getLogger;
  readonly getHandler: typeof getHandler;
  readonly configure: typeof configure;
  readonly flush: typeof flush;
}

/** The logger of that dotted name. With no name: the root, or the configured default. */
export function getLogger(name?: string, settings?: LoggerSettings): Logger {
  return findLogger(getTree(), name, settings);
}

/**
 * Replaces the previous configuration, all or nothing, and closes the handlers that it drops. The
 * level defaults to info, and the handlers to the console.
 */
export function configure(configuration?: Configuration): void {
  checkConfiguration(configuration);
  configureTree(getTree(), configuration);
}

/** A declared store, or a handler that was given that name on some logger. */
export function getHandler(name: string): Handler {
  return findHandler(getTree(), name);
}

/** Resolves once every handler has saved or sent what it holds, and rejects if one cannot. */
export function flush(): Promise<void> {
  return flushTrees([...getRegistry().trees.values()]);
}

/** The namespace at that path. The empty path is the one that the top-level functions use. */
export function getNamespace(path: string | readonly string[] = []): Namespace {
  const tree = getTree(toKey(path));
  return {
    getLogger: (name, settings) => findLogger(tree, name, settings),
    getHandler: (name) => findHandler(tree, name),
    configure(configuration) {
      checkConfiguration(configuration);
      configureTree(tree, configuration);
    },
    flush: () => flushTrees([tree]),
  };
}

/** Replaces all of a namespace's configuration, or throws and changes nothing. */
export function replaceConfiguration(
  path: readonly string[],
  configuration: NamespaceConfiguration,
): void {
  replaceTree(getTree(toKey(path)), configuration, true);
}

export function toKey(path: string | readonly string[]): string {
  return [path].flat().join("\0");
}

export function getTree(key = ""): LoggerTree {
  let tree = getRegistry().trees.get(key);
  if (!tree) {
    tree = { nodes: new Map(), top: rootName };
    getRegistry().trees.set(key, tree);
    configureTree(tree);
  }
  return tree;
}

function findLogger(tree: LoggerTree, name?: string, settings?: LoggerSettings): Logger {
  const logger = loggerOf(getNode(tree, name || tree.top));
  if (settings) logger.configure(settings);
  return logger;
}

function findHandler(tree: LoggerTree, name: string): Handler {
  const tables = [tree.stores, ...[...tree.nodes.values()].map((node) => node.settings.handlers)];
  const named = tables.flatMap((table) => Object.entries(table ?? {}));
  const found = named.find(([key]) => key === name);
  if (found) return found[1];
  const known = [...new Set(named.map(([key]) => key))].join(", ") || "none";
  throw new RangeError(`No handler is named "${name}". The names in use are: ${known}.`);
}

async function flushTrees(trees: readonly LoggerTree[]): Promise<void> {
  const { pending } = getRegistry();
  // An asynchronous `handle` may not yet have put its record where `flush` will find it.
  if (pending.size) await Promise.all(pending);
  const handlers = new Set(trees.flatMap(handlersOf));
  const results = await Promise.allSettled([...handlers].map(async (handler) => handler.flush?.()));
  for (const result of results) if (result.status === "rejected") throw result.reason;
}
