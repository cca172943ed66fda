import { realpathSync, existsSync } from "node:fs";
import { dirname } from "node:path";
import { buffer } from "node:stream/consumers";
import { formatExport, openDictIn, type AnyState } from "@daybook/dict";
import { decodeExport, readExportFile, writeExportFile } from "@daybook/dict/node";
import { memoryStorage } from "@daybook/storage";
import { CommandError, exitCodes } from "../../command-error.js";
import { print, printResult } from "../../terminal/output.js";
import { printable } from "../../terminal/printable.js";
import type { DictCommandOptions } from "./command.js";
import { withShelf } from "./shelf.js";
import { showCount } from "./show-value.js";
import { readState } from "./state.js";

export function runExport(name: string, file = "-", options: DictCommandOptions): Promise<void> {
  return withShelf(options, async (shelf) => {
    const tree = await shelf.useLog(name, (log) => readState(log, options.at));
    const text = formatExport(name, tree.root.toJson());
    if (file === "-") return print(printable(text));
    if (shelf.folder && isLogIn(shelf.folder, file)) {
      throw new CommandError(
        `${file} is where a log is kept. Choose another name.`,
        exitCodes.usage,
      );
    }
    await writeExportFile(file, text);
    await printResult(options, { name, file }, `Exported "${name}" to ${file}.`);
  });
}

function isLogIn(folder: string, file: string): boolean {
  if (!existsSync(file)) return false;
  const path = realpathSync(file);
  return dirname(path) === realpathSync(folder) && /\.(jsonl|checkpoint)$/i.test(path);
}

export async function runImport(name: string, file: string, options: DictCommandOptions) {
  const source = file === "-" ? "standard input" : file;
  // All that can be wrong with the file is found before the dict is opened, which creates it.
  const { state } =
    file === "-" ? decodeExport(await buffer(process.stdin), source) : await readExportFile(file);
  const trial = await openDictIn(memoryStorage(), name, { initial: state as AnyState });
  const text = trial.export();
  await trial.destroy();
  await withShelf(options, async (shelf) => {
    await shelf.withProgress(name, async (storage) => {
      const dict = await openDictIn(storage, name);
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
