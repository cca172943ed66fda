// Finds and reads a rolling log's files, while its writers go on rolling and compressing them.
import { statSync } from "node:fs";
import { groupBySlot, listByName, pathOf, splitIntoRuns } from "../rolling/names.js";
import type { RolledFile } from "../rolling/names.js";
import type { OnProgress } from "../read-chunks.js";
import { isMissing, readFileLines } from "./file-lines.js";

/** The files that hold a prefix's log, oldest first, with none that repeats another's lines. */
export function listRolledFiles(prefix: string): RolledFile[] {
  const files = groupBySlot(listByName(prefix)).flatMap(chooseReadable);
  const dated = files.filter(({ period }) => period !== "");
  const undated = files.filter(({ period }) => period === "");
  const runs = [...splitIntoRuns(undated), dated].filter((run) => run.length > 0);
  if (runs.length < 2) return files;
  // Names do not say whether `app.2024` or `app.2025-03-01.0001` came before `app.0001`.
  return runs
    .map((run) => ({ run, modified: statsOf(run.at(-1)!)?.mtimeMs ?? Infinity }))
    .sort((one, other) => one.modified - other.modified)
    .flatMap(({ run }) => run);
}

/** A rolled file's lines in batches, under whatever name it has by now. None if it was deleted. */
export async function* readRolledLines(
  file: RolledFile,
  onProgress?: OnProgress,
): AsyncGenerator<string[]> {
  let next: RolledFile | undefined = file;
  while (next) {
    const { path }: RolledFile = next;
    try {
      yield* readFileLines(path, onProgress);
      return;
    } catch (error) {
      if (!isMissing(error)) throw error;
    }
    const slot = listByName(file.prefix).filter((each) => pathOf(each) === pathOf(file));
    next = chooseReadable(slot).find((each) => each.form !== "plain" && each.path !== path);
  }
}

function chooseReadable(slot: readonly RolledFile[]): RolledFile[] {
  const inForm = (wanted: RolledFile["form"]) => slot.filter(({ form }) => form === wanted);
  if (slot.length === 1) return slot.filter(({ form }) => form !== "partial");
  // An archive beside a file that has lines is a copy, such as `gzip --keep` makes.
  const plain = inForm("plain").filter((file) => statsOf(file)?.size);
  return (
    [plain, inForm("gz"), inForm("packing"), inForm("plain")].find(({ length }) => length) ?? []
  );
}

function statsOf({ path }: RolledFile) {
  return statSync(path, { throwIfNoEntry: false });
}
