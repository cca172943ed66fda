import { basename } from "node:path";
import { isDictName, openDictIn, type AnyState, type LoggedDict } from "@daybook/dict";
import { readExportFile, writeExportFile } from "@daybook/dict/node";
import { memoryStorage } from "@daybook/storage";

/** Saves a dict's state, rich values included, as one JSON file. A crash leaves the old file whole. */
export async function writeDict<State extends object>(
  file: string | URL,
  dict: LoggedDict<State>,
): Promise<void> {
  if (typeof dict?.export !== "function") {
    throw new TypeError("writeDict takes a file, and then a dict: await openDict() gives one.");
  }
  await writeExportFile(file, dict.export());
}

/** Reads what `writeDict` saved, or any JSON object, into a new dict that is kept in memory. */
export async function readDict<State extends object = AnyState>(
  file: string | URL,
): Promise<LoggedDict<State>> {
  const { name, state } = await readExportFile(file);
  const initial = state as AnyState;
  const dict = await openDictIn(memoryStorage(), isDictName(name) ? name : basename(String(file)), {
    initial,
  });
  return dict as unknown as LoggedDict<State>;
}
