import { realpathSync, existsSync } from "node:fs";
import { dirname } from "node:path";
import { buffer } from "node:stream/consumers";
import type { LogStorage } from "@daybook/core";
import { formatExport, logHandle, openDictIn, openFollowedDict } from "@daybook/dict";
import { decodeExport, readExportFile, writeExportFile } from "@daybook/dict/node";
import { memoryStorage } from "@daybook/storage";
import { CommandError, exitCodes } from "../../command-error.js";
import { print, printResult } from "../../terminal/output.js";
import { printable } from "../../terminal/printable.js";
import type { DictCommandOptions } from "./options.js";
import { withCatalog, type Catalog } from "./catalog.js";
import { showCount } from "./show-value.js";
import { readState } from "./state.js";

export function runExport(name: string, file = "-", options: DictCommandOptions): Promise<void> {
  return withCatalog(options, async (catalog) => {
    const state = await catalog.useLog(name, (log) => readState(log, options.at));
    const text = formatExport(name, state);
    if (file === "-") return print(printable(text));
    if (holdsLogs(catalog, file)) {
      throw new CommandError(
        `${file} is where a log is kept. Choose another name.`,
        exitCodes.usage,
      );
    }
    await writeExportFile(file, text);
    await printResult(options, { name, file }, `Exported "${name}" to ${file}.`);
  });
}

function holdsLogs({ folder, file: database }: Catalog, file: string): boolean {
  if (!existsSync(file)) return false;
  const path = realpathSync(file);
  if (database) return path.replace(/-(wal|shm)$/, "") === realpathSync(database);
  return !!folder && dirname(path) === realpathSync(folder) && /\.(jsonl|checkpoint)$/i.test(path);
}

export async function runImport(name: string, file: string, options: DictCommandOptions) {
  const source = file === "-" ? "standard input" : file;
  // All that can be wrong with the file is found before the dict is opened, which creates it.
  const { state, text, appVersion } =
    file === "-" ? decodeExport(await buffer(process.stdin), source) : await readExportFile(file);
  const trial = await openDictIn(memoryStorage(), name, { version: appVersion });
  trial.import(text);
  await trial.destroy();
  await withCatalog(options, async (catalog) => {
    await catalog.withProgress(name, async (storage) => {
      const version = (await versionIn(storage, name)) ?? appVersion;
      if (appVersion !== undefined && appVersion !== version) {
        throw new CommandError(
          `${source} is of the app's version ${appVersion}, and "${name}" is of version ${version}. Only the app has the migrations: import it there, with dict.import.`,
          exitCodes.usage,
        );
      }
      const dict = await openFollowedDict(storage, name, { version });
      // `close` rejects with the same error.
      dict.on("error", () => {});
      try {
        dict.import(text);
      } finally {
        await dict.close();
      }
    });
    const keys = Object.keys(state as object).length;
    const message = `Imported ${showCount(keys, "key")} from ${source} into "${name}".`;
    await printResult(options, { name, keys }, message);
  });
}

/** The command has no version of its own, so it goes by the dict's, if there is a dict. */
async function versionIn(storage: LogStorage, name: string): Promise<number | undefined> {
  const log = logHandle(name, storage.open(name));
  try {
    await log.load();
    return log.position > 0 ? log.replica.settled.version : undefined;
  } finally {
    await log.stored.close();
  }
}
