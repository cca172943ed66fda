// A log's first line says which log it is, so no handle can open a file in which that is damaged.
import fs from "node:fs";
import { dirname } from "node:path";
import { randomId } from "../rules.js";
import { syncDirectory } from "./durability.js";
import { formatHeader, HeaderError, readWholeHeader } from "./file-header.js";
import { followLinks, logPaths } from "./file-names.js";
import { LineFile } from "./line-file.js";
import { ifPossible } from "./system-errors.js";

export interface MendedHeader {
  readonly file: string;
  /** A copy of the file as it was. */
  readonly backup: string;
}

/**
 * Rewrites a damaged first line from what can still be read of it, if `isOurs` recognises the file's
 * text. No program may have the log open.
 */
export function mendHeader(
  directory: string,
  name: string,
  isOurs: (text: string) => boolean,
): MendedHeader | undefined {
  const path = followLinks(logPaths(directory, name).log);
  if (!isHeaderDamaged(path)) return undefined;
  const bytes = fs.readFileSync(path);
  const headerLength = bytes.indexOf("\n") + 1 || bytes.length;
  if (!isOurs(bytes.toString("utf8", 0, headerLength + 65_536))) return undefined;

  const backup = `${path}.damaged-${Date.now()}`;
  const temporary = `${path}.draft`;
  const header = Buffer.from(salvageHeader(bytes.toString("utf8", 0, headerLength), name));
  const options = { flush: true, mode: fs.statSync(path).mode };
  fs.writeFileSync(backup, bytes, options);
  fs.writeFileSync(temporary, Buffer.concat([header, bytes.subarray(headerLength)]), options);
  fs.renameSync(temporary, path);
  syncDirectory(dirname(path));
  return { file: path, backup };
}

function isHeaderDamaged(path: string): boolean {
  const file = LineFile.open(path);
  try {
    if (file && file.complete > 0) readWholeHeader(file, path);
    return false;
  } catch (error) {
    return error instanceof HeaderError;
  } finally {
    file?.close();
  }
}

/** With its own id, the log's checkpoint and its devices' cursors stay valid. */
function salvageHeader(line: string, name: string): string {
  const [fields = "", baseText = ""] = line.split(/,"base":(?=")/, 2);
  const base = ifPossible(() => JSON.parse(baseText.replace(/\}\s*$/, "")) as string);
  return formatHeader({
    id: /"id":"(\w+)"/.exec(fields)?.[1] ?? randomId(),
    // Any start past 0 makes a reader look for the base.
    start: Number(/"start":(\d+)/.exec(fields)?.[1] ?? (baseText ? 1 : 0)),
    name,
    base,
  });
}
