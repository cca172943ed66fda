// Some formats' lines cannot be told from other text. A hidden file beside such a log, such as
// `.app.0001.daybook`, tells later runs and other processes that the handler wrote it.
import { lstatSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";

export function addMark(path: string): void {
  try {
    writeFileSync(markPathOf(path), identityOf(path));
  } catch {
    // The lines matter more. A later run keeps the file, and reports that.
  }
}

export function hasMark(path: string): boolean {
  try {
    return readFileSync(markPathOf(path), "utf8") === identityOf(path);
  } catch {
    return false;
  }
}

export function removeMark(path: string): void {
  rmSync(markPathOf(path), { force: true });
}

function markPathOf(path: string): string {
  return join(dirname(path), `.${basename(path)}.daybook`);
}

/** So that a mark does not vouch for another file that is moved into its log's place. */
function identityOf(path: string): string {
  return `${lstatSync(path, { bigint: true }).ino}\n`;
}
