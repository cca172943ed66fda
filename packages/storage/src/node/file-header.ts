import { buildLongText } from "@daybook/core";
import { checkVersion, formatVersion } from "../rules.js";
import type { LineFile } from "./line-file.js";
import { ifPossible } from "./system-errors.js";

/** A log file's first line. */
export interface FileHeader {
  readonly id: string;
  readonly start: number;
  readonly name: string;
  readonly base?: string;
}

const opening = '{"daybook":"log",';

/** The base comes last, so that the rest can be read without it. */
export function formatHeader({ id, start, name, base }: FileHeader): string {
  const header = { daybook: "log", version: formatVersion, id, start, name, base };
  return buildLongText(
    `Cannot compact "${name}"`,
    "The log is as it was. Keep less in it.",
    () => `${JSON.stringify(header)}\n`,
  );
}

/** The header, perhaps without its base, or `undefined` if a crash left no complete header. */
export function readHeader(file: LineFile, path: string): FileHeader | undefined {
  // Trimming also removes a byte order mark.
  const first = file.peek(0, 1024).toString().trimStart();
  if (file.complete === 0) {
    // Only a new log's header can be torn by a crash: a compacted log is put in place whole.
    const isNew =
      opening.startsWith(first.slice(0, opening.length)) && !/"start":[1-9]/.test(first);
    if (isNew) return undefined;
    throw damaged(path);
  }
  const line = first.split("\n", 1)[0]!;
  const baseAt = line.indexOf(',"base":');
  const short = baseAt < 0 ? line : `${line.slice(0, baseAt)}}`;
  return parseHeader(short, path) ?? readWholeHeader(file, path);
}

export function readWholeHeader(file: LineFile, path: string): FileHeader {
  const header = parseHeader(file.firstLine().trimStart(), path);
  if (!header) throw damaged(path);
  return header;
}

function parseHeader(line: string, path: string): FileHeader | undefined {
  const fields = ifPossible(() => JSON.parse(line) as Record<string, unknown> | null);
  if (fields?.daybook !== "log") return undefined;
  checkVersion(fields.version, path);
  const { id, start, name, base } = fields;
  if (typeof id !== "string" || !id || typeof name !== "string") return undefined;
  if (typeof start !== "number" || !Number.isSafeInteger(start) || start < 0) return undefined;
  return base === undefined || typeof base === "string" ? { id, start, name, base } : undefined;
}

export class HeaderError extends Error {}

function damaged(path: string): Error {
  return new HeaderError(
    `${path}:1: this is not the header of a Daybook log. ` +
      "The line is damaged, or the file is another program's, or it is not in UTF-8.",
  );
}
