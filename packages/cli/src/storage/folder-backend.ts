import { accessSync, constants, mkdirSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { using, type LogStorage } from "@daybook/core";
import { fileStorage } from "@daybook/storage/node";
import { CommandError } from "../command-error.js";
import type { Backend } from "./backend.js";

export function folderBackend(folder: string, creates: boolean): Backend {
  const refuse = (reason: string) => new CommandError(`Cannot keep dicts in ${folder}: ${reason}`);
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false) {
    throw refuse("it is a file. Name a folder, or use --sqlite for a database.");
  }
  // A folder that cannot be written to is found now, and not by the first client.
  if (creates) {
    try {
      mkdirSync(folder, { recursive: true });
      accessSync(folder, constants.W_OK);
    } catch (error) {
      throw refuse((error as Error).message);
    }
  }
  return { storage: fileStorage(folder), description: folder, folder };
}

/** Files that look like logs, and that storage cannot list because their first line is not a log's. */
export async function unreadableFiles(storage: LogStorage, folder?: string): Promise<string[]> {
  if (!folder) return [];
  const known = new Set<string | undefined>();
  for (const name of await storage.list()) {
    known.add(await using(storage.open(name), (log) => log.locate?.(0).replace(/:\d+$/, "")));
  }
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && entry.name.endsWith(".jsonl"))
    .map(({ name }) => join(folder, name))
    .filter((path) => !known.has(path) && statSync(path, { throwIfNoEntry: false })?.size);
}
