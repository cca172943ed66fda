import { createRequire } from "node:module";

/** Loads a package synchronously, and out of sight of bundlers, since most apps do not have it. */
export function requireOptional<Exports>(name: string, ifMissing: string): Exports {
  const load = createRequire(import.meta.url);
  try {
    load.resolve(name);
  } catch (cause) {
    throw new Error(ifMissing, { cause });
  }
  return load(name) as Exports;
}
