import { parseTemplate } from "../../formats/template.js";
import type { BuiltInHandler, ReadableHandler, RecordQuery } from "../../handler.js";
import { compileQuery } from "../../handlers/query.js";
import { lineParser, type LineFormat } from "../../read-back/line-parser.js";
import { isTimeField } from "../../read-back/text-line.js";
import type { LogRecord } from "../../records/record.js";

export interface SkippedLines {
  /** How many lines so far were not records, such as other programs'. Blank lines do not count. */
  readonly skipped: number;
}

/** A handler whose files can be read back. Reading creates and changes no file. */
export interface FileHandler extends ReadableHandler {
  setLevel: BuiltInHandler["setLevel"];
  /** The records that match, in the order written. */
  read(query?: RecordQuery): Promise<LogRecord[] & SkippedLines>;
  /** The same one at a time, in constant memory. */
  scan(query?: RecordQuery): AsyncIterableIterator<LogRecord> & SkippedLines;
}

interface LogFiles {
  /** In batches, oldest first. */
  readLines(): AsyncIterable<string[]>;
  readonly format: LineFormat;
  flush(): void | Promise<void>;
}

export function fileReadBack(files: LogFiles): Pick<FileHandler, "read" | "scan"> {
  function scan(query: RecordQuery = {}) {
    const records: AsyncGenerator<LogRecord> & { skipped: number } = Object.assign(
      scanFiles(files, query, () => records.skipped++),
      { skipped: 0 },
    );
    return records;
  }

  async function read(query?: RecordQuery) {
    const found: LogRecord[] = [];
    const records = scan(query);
    // Strings cut from a line keep its whole chunk of the file in memory, and copies do not.
    const isText = files.format.template !== undefined;
    for await (const record of records) found.push(isText ? structuredClone(record) : record);
    // Not enumerable, so that the result equals a plain array of the same records.
    return Object.defineProperty(found, "skipped", { value: records.skipped }) as LogRecord[] &
      SkippedLines;
  }

  return { read, scan };
}

async function* scanFiles(files: LogFiles, query: RecordQuery, onSkip: () => unknown) {
  const matches = compileQuery(query);
  const parse = lineParser(files.format);
  checkTimesAreKnown(files.format, query);
  let wanted = query.limit ?? Infinity;
  if (wanted < 1) return;
  // A full disk is reported elsewhere, and must not hide what was saved before it.
  await Promise.allSettled([files.flush()]);
  for await (const lines of files.readLines()) {
    for (const line of lines) {
      if (line.trim() === "") continue;
      const record = parse(line);
      if (!record) {
        onSkip();
      } else if (matches(record)) {
        yield record;
        wanted--;
        if (wanted < 1) return;
      }
    }
  }
}

function checkTimesAreKnown({ template }: LineFormat, { start, finish }: RecordQuery): void {
  if (template === undefined || (start ?? finish) === undefined) return;
  if (parseTemplate(template).fields.some(isTimeField)) return;
  throw new RangeError("start and finish need a format that has timestamp or date in it.");
}
