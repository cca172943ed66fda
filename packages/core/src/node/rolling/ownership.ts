// Tells a rolling log's own files from others that are named like them. The evidence is what they
// hold and how they are numbered, or a mark where their lines prove nothing. In doubt a file is
// somebody else's: it is never compressed or deleted.
import { closeSync, lstatSync, openSync, readSync } from "node:fs";
import { defaultFormat, parseTemplate } from "../../formats/template.js";
import { createLineDecoder } from "../../read-back/line-decoder.js";
import { lineParser, type LineFormat } from "../../read-back/line-parser.js";
import { isTimeField } from "../../read-back/text-line.js";
import { isOwnArchive } from "./compress.js";
import { addMark, hasMark, removeMark } from "./marks.js";
import { firstDoubtfulNumber, pathOf, splitIntoRuns, type RolledFile } from "./names.js";

const firstYear = 1900;
const lastYear = 2099;
const chunkSize = 16 * 1024;
/** Processes that share a file may pass its size limit a little. */
const overshoot = 1.25;

/** Archives are named for years so often that those numbers are left alone, and never used. */
export function isYear({ period, number }: { period: string; number: number }): boolean {
  return period === "" && number >= firstYear && number <= lastYear;
}

/** Whether the handler wrote a file of one listing. */
export type Owns = (file: RolledFile) => boolean;

export interface OwnershipSettings {
  /** How lines are written, if that is known. */
  readonly format: LineFormat | undefined;
  readonly maxSize: number;
  /** Whether old files are deleted or compressed. If not, none needs a mark. */
  readonly removesFiles: boolean;
}

export class Ownership {
  readonly #isOwnLine: (line: string) => boolean;
  readonly #maxSize: number;
  readonly #removesFiles: boolean;
  /** The slots that this handler has opened for writing. */
  readonly #written = new Set<string>();

  constructor({ format, maxSize, removesFiles }: OwnershipSettings) {
    // A handler that only appends may take any line for its own, if its format could write any.
    this.#isOwnLine = removesFiles || isTelling(format) ? recogniser(format) : () => true;
    this.#maxSize = maxSize;
    this.#removesFiles = removesFiles;
  }

  /** Marks a file that is about to get its first lines, unless those will show whose it is. */
  noteFirstLines(path: string, lines: Buffer): void {
    if (!this.#removesFiles) return;
    if (!this.#isOwnLine(lines.toString("utf8", 0, lines.indexOf("\n")))) addMark(path);
  }

  noteWritten(path: string): void {
    this.#written.add(path);
  }

  noteDeleted(path: string): void {
    this.#written.delete(path);
    removeMark(path);
  }

  /** Judges the files of a listing. It opens only those that it is asked about, and their runs. */
  survey(listing: readonly RolledFile[]): Owns {
    const runs = splitIntoRuns(listing.filter((file) => !file.period && !isYear(file)));
    const verdicts = new Map<RolledFile[], boolean>();
    const isInOwnRun = ({ number }: RolledFile) => {
      const run = runs.find((each) => number <= each.at(-1)!.number)!;
      if (!verdicts.has(run)) verdicts.set(run, this.#isOwnRun(run));
      return verdicts.get(run)!;
    };
    return (file) => {
      try {
        if (isYear(file) || file.number === 0) return false;
        const stats = lstatSync(file.path);
        if (!stats.isFile()) return false;
        if (file.form === "gz") return isOwnArchive(readStart(file.path));
        // A handler's newest file is empty until its first line.
        if (file.form !== "plain" || stats.size === 0 || this.#written.has(file.path)) return true;
        if (!this.#isOwnLine(readFirstLine(file.path))) return hasMark(file.path);
        return file.period !== "" || isInOwnRun(file);
      } catch {
        // It has gone since the listing, or cannot be read.
        return false;
      }
    };
  }

  /** Whether consecutive numbers are a log that rolled, and not, say, the logs of several ports. */
  #isOwnRun(run: readonly RolledFile[]): boolean {
    if (run[0]!.number < firstDoubtfulNumber) return true;
    const wasWrittenHere = (file: RolledFile) =>
      [0, 1].some((back) => this.#written.has(pathOf({ ...file, number: file.number - back })));
    if (run.some(wasWrittenHere)) return true;
    return run.some((file, index) => {
      if (file.form === "gz") return isOwnArchive(readStart(file.path));
      const next = run[index + 1];
      return file.form !== "plain" || (next?.form === "plain" && this.#rolledInto(file, next));
    });
  }

  /** Whether a file ends just where this handler would have started the next one. */
  #rolledInto(file: RolledFile, next: RolledFile): boolean {
    const { size } = lstatSync(file.path);
    const nextLineSize = Buffer.byteLength(readFirstLine(next.path)) + 1;
    return size + nextLineSize > this.#maxSize && size <= this.#maxSize * overshoot;
  }
}

/** Whether a format's lines can be told from other text. A formatter of the user's has no format. */
function isTelling(format: LineFormat | undefined): format is LineFormat {
  if (format?.template === undefined) return format !== undefined;
  const { fields } = parseTemplate(format.template);
  try {
    lineParser(format);
  } catch {
    // This format cannot be read back.
    return false;
  }
  return fields.some((field) => field === "level" || isTimeField(field));
}

/** Daybook's own formats count too, so that files still go after a change of format. */
function recogniser(format: LineFormat | undefined): (line: string) => boolean {
  const formats = [...(isTelling(format) ? [format] : []), {}, { template: defaultFormat }];
  return (line) => formats.some((each) => lineParser(each)(line) !== undefined);
}

function readStart(path: string): Buffer {
  const descriptor = openSync(path, "r");
  try {
    const buffer = Buffer.alloc(64);
    return buffer.subarray(0, readSync(descriptor, buffer));
  } finally {
    closeSync(descriptor);
  }
}

function readFirstLine(path: string): string {
  const descriptor = openSync(path, "r");
  try {
    const decoder = createLineDecoder();
    const buffer = Buffer.allocUnsafe(chunkSize);
    for (;;) {
      const size = readSync(descriptor, buffer);
      const [line] = size > 0 ? decoder.push(buffer.subarray(0, size)) : decoder.end();
      if (line !== undefined || size === 0) return line ?? "";
    }
  } finally {
    closeSync(descriptor);
  }
}
