// Browsers, workers and edge runtimes. Node's types keep their names, to be refused with a reason.
import type { Site } from "../site.js";
import type { Environment } from "../variables.js";

export const refuse = (site: Site) => site.complain("This needs Node, and cannot be used here.");

export function nodeStorageTypes(): Record<string, typeof refuse> {
  return { file: refuse, sqlite: refuse, postgres: refuse };
}

export function resolvePath(directory: string | undefined, path: string): string {
  return directory === undefined || path.startsWith("/") ? path : `${directory}/${path}`;
}

export function readTextFile(path: string): string {
  throw new TypeError(`Reading ${path} needs Node.`);
}

export function environment(): Environment {
  return {};
}
