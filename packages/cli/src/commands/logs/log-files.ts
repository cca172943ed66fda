import { statSync } from "node:fs";
import { RollingFiles } from "@daybook/core/node";
import { CommandError } from "../../command-error.js";

/** The files `prefix.0001`, `prefix.0002`… that exist, oldest first. */
export function rolledFiles(prefix: string): string[] {
  return new RollingFiles(prefix, Infinity, Infinity).paths();
}

/** A rolled file's prefix and number, or undefined for any other file. */
export function parseRolledName(path: string): { prefix: string; number: number } | undefined {
  const [, prefix, digits] = /^(.+)\.(\d{4}|[1-9]\d{4,6})$/s.exec(path) ?? [];
  return prefix === undefined ? undefined : { prefix, number: Number(digits) };
}

/** The files that an argument stands for: itself, or else the rolled files that it is the prefix of. */
export function findFiles(argument: string): string[] {
  const stats = statSync(argument, { throwIfNoEntry: false });
  if (stats && !stats.isDirectory()) return [argument];
  const rolled = rolledFiles(argument);
  if (stats && rolled.length === 0) {
    throw new CommandError(`${argument} is a folder. Name the log files in it.`);
  }
  return rolled;
}
