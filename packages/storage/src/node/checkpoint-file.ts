import zlib from "node:zlib";
import type { Checkpoint } from "@daybook/core";
import { formatVersion } from "../rules.js";
import type { FileHeader } from "./file-header.js";
import { decodeLines, LineFile } from "./line-file.js";
import type { LineIndex, Mark } from "./line-index.js";
import { ifPossible } from "./system-errors.js";
import { encodeLine } from "./utf8.js";

/** A checkpoint file's first line is a checksum, a space and this; its second is the text. */
interface Label {
  readonly version: number;
  readonly id: string;
  readonly start: number;
  /** The last is the checkpoint's own. */
  readonly marks: readonly Mark[];
  /** The checksum of the log's bytes just before that, which any shift or nearby edit changes. */
  readonly anchor: number;
  readonly textChecksum: number;
}

type LogIdentity = Pick<FileHeader, "id" | "start">;

const anchorLength = 256 * 1024;

function anchorAt(log: LineFile, { offset }: Mark): number {
  return zlib.crc32(log.bytes(Math.max(offset - anchorLength, 0), offset));
}

export function formatCheckpoint(
  log: LineFile,
  index: LineIndex,
  checkpoint: Checkpoint,
): Buffer[] {
  const mark = index.seek(log, checkpoint.position);
  const text = encodeLine(checkpoint.text);
  const label = JSON.stringify({
    version: formatVersion,
    id: index.id,
    start: index.start,
    marks: index.marksUpTo(mark),
    anchor: anchorAt(log, mark),
    textChecksum: zlib.crc32(text.subarray(0, -1)),
  } satisfies Label);
  return [Buffer.from(`${zlib.crc32(label)} ${label}\n`), text];
}

/** A checkpoint only saves time, so one that is unreadable, damaged or stale counts as none. */
function ifValid<Result>(
  path: string,
  log: LineFile,
  { id, start }: LogIdentity,
  use: (label: Label, readText: () => Buffer) => Result,
): Result | undefined {
  const file = ifPossible(() => LineFile.open(path));
  if (!file) return undefined;
  const result = ifPossible(() => {
    const line = file.firstLine();
    const json = line.slice(line.indexOf(" ") + 1);
    if (parseInt(line) !== zlib.crc32(json)) return undefined;
    const label = JSON.parse(json) as Label;
    if (label.version !== formatVersion || label.id !== id || label.start !== start)
      return undefined;
    const mark = label.marks.at(-1)!;
    if (mark.offset > log.complete || anchorAt(log, mark) !== label.anchor) return undefined;
    return use(label, () => file.bytes(Buffer.byteLength(line) + 1, file.complete - 1));
  });
  file.close();
  return result;
}

export function readSavedMarks(path: string, log: LineFile, identity: LogIdentity) {
  return ifValid(path, log, identity, (label) => label.marks);
}

export function readSavedCheckpoint(path: string, log: LineFile, identity: LogIdentity) {
  return ifValid(path, log, identity, (label, readText): Checkpoint | undefined => {
    const text = readText();
    if (zlib.crc32(text) !== label.textChecksum) return undefined;
    return { id: label.id, position: label.marks.at(-1)!.position, text: decodeLines(text) };
  });
}
