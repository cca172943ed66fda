import { absent, encodeValue, StateReader } from "@daybook/replica";
import { CommandError } from "../../command-error.js";
import { print, printJson } from "../../terminal/output.js";
import type { DictCommandOptions } from "./options.js";
import { withCatalog } from "./catalog.js";
import { showValue } from "./show-value.js";
import { readState, resolveKeys } from "./state.js";

export function runGet(name: string, keys: string[], options: DictCommandOptions): Promise<void> {
  return withCatalog(options, async (catalog) => {
    const { state: json } = await catalog.useLog(name, (log) => readState(log, options.at));
    const state = new StateReader(json);
    const path = resolveKeys(state, keys);
    const stored = state.stored(path);
    if (options.json && stored !== undefined) return printJson(stored);
    const value = state.value(path);
    if (value === absent) {
      const hint = keys.some((key) => key.includes("."))
        ? " Give each key as its own argument."
        : "";
      throw new CommandError(`Dict "${name}" has nothing at ${JSON.stringify(path)}.${hint}`);
    }
    // A part of a value with cycles has no stored form of its own.
    return options.json ? printJson(encodeValue(value)) : print(showValue(value));
  });
}
