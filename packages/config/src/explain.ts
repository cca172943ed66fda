import {
  assignSettings,
  getNode,
  getPlan,
  levelsOf,
  nameLevel,
  silent,
  type LoggerTree,
} from "@daybook/core";
import { assemble } from "./assemble.js";
import type { ConfigProblem } from "./config-error.js";
import type { ConfigOptions } from "./options.js";
import { readSource } from "./source.js";

export interface ExplainedRoute {
  readonly store: string;
  readonly type: string;
  readonly destination?: string;
  /** The lowest level that gets there. With none, every level does. */
  readonly level?: string;
}

export interface Explanation {
  readonly namespace: readonly string[];
  readonly default: string;
  readonly loggers: readonly { readonly name: string; readonly routes: ExplainedRoute[] }[];
  readonly notes: readonly ConfigProblem[];
}

/** Checks a configuration without applying it, and says where each logger's records would go. */
export function explainConfig(text: string, options: ConfigOptions): Explanation {
  const { namespace, loggers, notes, ...assembly } = assemble(
    readSource(text, options.file),
    options,
    true,
  );
  const stores = [...loggers.values()].flatMap((logger) => logger.stores);
  // The real router is asked, on loggers that belong to no namespace and open no handler.
  const top = assembly.default;
  const tree: LoggerTree = { nodes: new Map(), top };
  for (const [name, { settings }] of loggers) assignSettings(getNode(tree, name), settings);

  function routesOf(name: string): ExplainedRoute[] {
    const node = getNode(tree, name);
    return getPlan(node).routes.flatMap(({ handler, threshold, level }) => {
      const { name: store, type, destination } = stores.find((each) => each.handler === handler)!;
      const lowest = Math.max(threshold, level);
      if (lowest === silent) return [];
      const from = lowest > 1 ? nameLevel(lowest, levelsOf(node)) : undefined;
      return { store, type, destination, level: from };
    });
  }

  const explained = [...loggers.keys()].map((name) => ({ name, routes: routesOf(name) }));
  return { namespace, default: top, loggers: explained, notes };
}
