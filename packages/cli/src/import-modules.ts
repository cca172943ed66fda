import { pathToFileURL } from "node:url";
import { CommandError } from "./command-error.js";

/** Runs the modules that `--import` names, in order. */
export async function importModules(paths: readonly string[] = []): Promise<void> {
  for (const path of paths) {
    try {
      await import(pathToFileURL(path).href);
    } catch (error) {
      throw new CommandError(`Could not import ${path}: ${String(error)}`);
    }
  }
}
