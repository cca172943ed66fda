import { basename } from "node:path";
import type { AnyState, DeepReadonly, DictOptions, LoggedDict } from "@daybook/dict";
import { isDictName } from "@daybook/dict/basics";
import { memoryStorage } from "@daybook/storage";
import { openDict } from "../open-dict.js";

/** Saves a dict's state, rich values included, as one JSON file. A crash leaves the old file whole. */
export async function writeDict<State extends object>(
  file: string | URL,
  dict: LoggedDict<State>,
): Promise<void> {
  if (typeof dict?.export !== "function") {
    throw new TypeError("writeDict takes a file, and then a dict: await openDict() gives one.");
  }
  const text = dict.export();
  const { writeExportFile } = await import("@daybook/dict/node");
  await writeExportFile(file, text);
}

/**
 * Reads what `writeDict` saved, or any JSON object, into a dict. It takes the options of `openDict`,
 * and is kept in memory unless they name a storage, where the file's state is then a logged write.
 */
export async function readDict<State extends object = AnyState>(
  file: string | URL,
  options: DictOptions<NoInfer<State>> = {},
): Promise<LoggedDict<State>> {
  const { readExportFile } = await import("@daybook/dict/node");
  const { name, state, text, appVersion } = await readExportFile(file, {
    superjson: options.superjson,
  });
  const settings = { ...options, version: options.version ?? appVersion };
  const isOfApp = appVersion === undefined || appVersion === settings.version;
  const dictName = isDictName(name) ? name : basename(String(file));
  if (isOfApp && !options.storage && !options.sync) {
    const initial = { ...options.initial, ...(state as object) } as Partial<DeepReadonly<State>>;
    return openDict<State>(dictName, { ...settings, storage: memoryStorage(), initial });
  }
  const storage = options.storage ?? memoryStorage();
  const dict = await openDict(dictName, { ...(settings as DictOptions), storage });
  try {
    dict.transact(() => restore(dict, text, options.initial ?? {}), { undo: false });
  } catch (error) {
    await dict.close().catch(() => {});
    throw error;
  }
  return dict as unknown as LoggedDict<State>;
}

function restore(dict: LoggedDict, text: string, initial: object): void {
  dict.import(text);
  for (const [key, value] of Object.entries(initial)) if (!dict.has(key)) dict.set(key, value);
}
