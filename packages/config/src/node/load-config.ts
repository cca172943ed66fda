import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Namespace } from "@daybook/core";
import { applyConfig } from "../apply-config.js";
import { ConfigError } from "../config-error.js";
import type { ConfigOptions } from "../options.js";
import { readTextFile } from "./text-file.js";

/**
 * Replaces a namespace's configuration with a YAML or JSON file's, and returns the namespace. It is
 * synchronous. If anything is wrong it throws a ConfigError, and nothing has changed.
 */
export function loadConfig(path: string | URL, options?: ConfigOptions): Namespace {
  const { text, ...place } = readConfigFile(path);
  return applyConfig(text, { ...place, ...options });
}

export function readConfigFile(path: string | URL) {
  const file = path instanceof URL ? fileURLToPath(path) : path;
  // YAML text may hold secrets, which "no such file" would quote.
  if (typeof file !== "string" || file.includes("\n")) {
    throw new TypeError(
      "loadConfig takes a file's path. For YAML text or an object, use applyConfig.",
    );
  }
  const directory = dirname(resolve(file));
  try {
    return { text: readTextFile(file), file, directory };
  } catch (cause) {
    throw new ConfigError([{ file, path: "", message: (cause as Error).message }], { cause });
  }
}
