import { consoleHandler } from "#console";
import type { Handler } from "../handler.js";
import { change, type LoggerSettings } from "./settings.js";
import { getNode, rootName, type LoggerTree } from "./tree.js";

/** A namespace's whole configuration. */
export interface NamespaceConfiguration {
  /** Settings by logger name. The root is named `root`. */
  readonly loggers?: Readonly<Record<string, LoggerSettings>>;
  /** Handlers that `getHandler` finds by name. */
  readonly stores?: Readonly<Record<string, Handler>>;
  /** The logger that stands as the root. */
  readonly default?: string;
}

/** The root's settings, and those of any other loggers. */
export interface Configuration extends LoggerSettings, Pick<NamespaceConfiguration, "loggers"> {
  /** The console's format, used when no `handlers` are given. */
  readonly format?: string;
  /** Also clears what was set on loggers by hand, such as with `setLevel` and `addHandler`. */
  readonly reset?: boolean;
}

export function configureTree(
  tree: LoggerTree,
  { format, loggers, reset, ...root }: Configuration = {},
): void {
  root.level ??= "info";
  root.handlers ??= { console: consoleHandler({ format }) };
  replaceTree(tree, { loggers: { ...loggers, root: { ...root, ...loggers?.root } } }, reset);
}

/** Clears the loggers that the last configuration or this one names, or all, and applies this one. */
export function replaceTree(
  tree: LoggerTree,
  { loggers = {}, stores, default: top }: NamespaceConfiguration,
  clearAll?: boolean,
): void {
  change(tree, loggers, () => {
    const cleared = clearAll ? tree.nodes.keys() : Object.keys({ ...tree.loggers, ...loggers });
    for (const name of cleared) {
      const node = getNode(tree, name);
      // The program's calls and formats depend on these two, whatever the configuration.
      node.settings = { levels: node.settings.levels, record: node.settings.record };
    }
    Object.assign(tree, { loggers, stores, top: top || rootName });
  });
}
