import fs from "node:fs";
import { join, resolve } from "node:path";
import { setImmediate as yieldToOthers } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import type { LogStorage } from "@daybook/core";
import { checkName } from "../rules.js";
import { Watchers } from "../watchers.js";
import { followDirectory } from "./directory-watch.js";
import { syncDirectory } from "./durability.js";
import { HeaderError, readHeader } from "./file-header.js";
import { openFileLog } from "./file-log.js";
import { fileStem, logExtension, prefixFilter } from "./file-names.js";
import { LineFile } from "./line-file.js";
import { LogFile } from "./log-file.js";
import { unlessMissing } from "./system-errors.js";

/**
 * Keeps each log as a JSON Lines file in a directory, which is created at the first write. Any
 * number of processes and threads on one machine may share it.
 */
export function fileStorage(directory: string | URL): LogStorage {
  if (!directory || !(typeof directory === "string" || directory instanceof URL)) {
    throw new TypeError('fileStorage needs the path of a directory, as in fileStorage("data").');
  }
  const root = resolve(directory instanceof URL ? fileURLToPath(directory) : directory);
  const watchers = new Watchers(followDirectory(root));

  function logFile(name: string): LogFile {
    checkName(name);
    return new LogFile(root, name);
  }

  async function listByPrefix(prefix: string): Promise<string[]> {
    const mayMatch = prefixFilter(prefix);
    const entries = unlessMissing(() => fs.readdirSync(root, { withFileTypes: true })) ?? [];
    const candidates = entries.filter(
      (entry) => !entry.isDirectory() && entry.name.endsWith(logExtension) && mayMatch(entry.name),
    );
    const names: string[] = [];
    for (const [index, entry] of candidates.entries()) {
      if (index % 256 === 255) await yieldToOthers();
      const name = nameOfLog(root, entry.name);
      if (name?.startsWith(prefix)) names.push(name);
    }
    return names;
  }

  return {
    persistent: true,
    open: (name) => openFileLog(logFile(name), watchers),
    list: () => listByPrefix(""),
    listByPrefix,

    async remove(name) {
      const log = logFile(name);
      const { paths } = log;
      if (!fs.existsSync(paths.log) && !fs.existsSync(paths.checkpoint)) return;
      await log.lock.run(() => {
        unlessMissing(() => fs.unlinkSync(paths.checkpoint));
        unlessMissing(() => fs.unlinkSync(paths.log));
        syncDirectory(root);
      });
      log.claims.tidy();
      watchers.wake(name);
    },
  };
}

/** The name that opens this file, unless the file is not a log. */
function nameOfLog(directory: string, fileName: string): string | undefined {
  const path = join(directory, fileName);
  const stem = fileName.slice(0, -logExtension.length);
  const file = LineFile.open(path);
  try {
    const header = file && readHeader(file, path);
    return header && [stem, header.name].find((name) => fileStem(name) === stem);
  } catch (error) {
    if (error instanceof HeaderError) return undefined;
    throw error;
  } finally {
    file?.close();
  }
}
