import { getNamespace, replaceConfiguration, type Namespace } from "@daybook/core";
import { reportUnknownOptions } from "@daybook/transports";
import { assemble } from "./assemble.js";
import { optionNames, type ConfigOptions } from "./options.js";
import { readSource } from "./source.js";

/**
 * Replaces a namespace's configuration with YAML text, or an object of the same form, and returns
 * the namespace. If anything is wrong it throws a ConfigError, and nothing has changed.
 */
export function applyConfig(
  configuration: string | object,
  options: ConfigOptions = {},
): Namespace {
  reportUnknownOptions("Loading a configuration", options, optionNames);
  const source = readSource(configuration, options.file);
  // Users' factories run only once a trial has found all the rest sound.
  assemble(source, options, true);
  const { namespace, stores, loggers, default: defaultName } = assemble(source, options, false);
  replaceConfiguration(namespace, {
    default: defaultName,
    stores: Object.fromEntries(stores.map(({ name, handler }) => [name, handler])),
    loggers: Object.fromEntries([...loggers].map(([name, { settings }]) => [name, settings])),
  });
  return getNamespace(namespace);
}
