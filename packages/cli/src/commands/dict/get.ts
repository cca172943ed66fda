import { buildLongText, type Json } from "@daybook/core";
import { absent, encodeValue, StateReader } from "@daybook/replica";
import { CommandError } from "../../command-error.js";
import { print } from "../../terminal/output.js";
import { printable } from "../../terminal/printable.js";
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
    const show = (build: () => string) =>
      print(buildLongText(`Cannot print that much of dict "${name}"`, "Name a key in it.", build));
    const showJson = (shown: Json) => show(() => printable(JSON.stringify(shown)));
    if (options.json && stored !== undefined) return showJson(stored);
    const value = state.value(path);
    if (value === absent) {
      const hint = keys.some((key) => key.includes("."))
        ? " Give each key as its own argument."
        : "";
      throw new CommandError(`Dict "${name}" has nothing at ${JSON.stringify(path)}.${hint}`);
    }
    // A part of a value with cycles has no stored form of its own.
    return options.json ? showJson(encodeValue(value)) : show(() => showValue(value));
  });
}
