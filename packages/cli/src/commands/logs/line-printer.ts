import { defaultFormat, ioFormat, lineParser, recordToLine, type LogRecord } from "@daybook/core";
import { CommandError, exitCodes } from "../../command-error.js";
import { printable } from "../../terminal/printable.js";
import { createPaint } from "../../terminal/style.js";
import type { LogsOptions } from "./options.js";
import { renderRecord, styleOfLevel } from "./render.js";
import { compileSelection } from "./selection.js";

/** The console's format and an `io` store's are recognised without being asked for. */
const usualFormats = [defaultFormat, ioFormat];

/** Decides what is printed for each line of a log. */
export class LinePrinter {
  /** How many lines were left out for not being records. */
  skipped = 0;
  readonly #jsonParsers = [lineParser(), lineParser({ style: "pino" })];
  readonly #textParsers;
  readonly #selects;
  readonly #paint;
  /** Whether the last text record was shown. Indented lines after it, its stack, go with it. */
  #showsIndented = true;

  constructor(private readonly options: LogsOptions) {
    this.#selects = compileSelection(options);
    this.#paint = createPaint(options.color);
    const formats = options.format === undefined ? usualFormats : [options.format];
    try {
      this.#textParsers = formats.map((template) => lineParser({ template }));
    } catch (error) {
      throw new CommandError((error as Error).message, exitCodes.usage);
    }
  }

  /** The text to print for a line, if any. */
  render(line: string): string | undefined {
    const fromJson = firstRecord(this.#jsonParsers, line);
    const record = fromJson ?? firstRecord(this.#textParsers, line);
    if (!record) return this.#passThrough(line);
    const selected = this.#selects(record);
    this.#showsIndented = selected || fromJson !== undefined;
    if (!selected) return undefined;
    try {
      if (this.options.json) return printable(recordToLine(record));
      if (fromJson) return renderRecord(record, this.#paint);
    } catch {
      // Data can be nested too deep to write out again, and that must not end the listing.
      return this.#passThrough(line);
    }
    // A text format was chosen to be read, so its lines stay as they are.
    return this.#paint(styleOfLevel(record.levelnum), printable(line));
  }

  #passThrough(line: string): string | undefined {
    if (this.options.json || this.options.recordsOnly) {
      if (line.trim() !== "") this.skipped++;
      return undefined;
    }
    this.#showsIndented ||= !/^\s/.test(line);
    return this.#showsIndented ? printable(line) : undefined;
  }
}

function firstRecord(parsers: ReturnType<typeof lineParser>[], line: string) {
  let record: LogRecord | undefined;
  for (const parse of parsers) record ??= parse(line);
  return record;
}
